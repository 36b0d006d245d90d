"""One run of a tool as it was printed, and the trace that it amounts to."""

from collections import Counter
from dataclasses import dataclass, field

from graphtomo.errors import InputError
from graphtomo.model.addresses import parsed, spelt
from graphtomo.model.traces import Hop, Trace

# A packet's TTL is one byte. RIPE Atlas sends a last probe with this one, which says nothing about the distance.
LAST_TTL = 255
_USUAL_FIRST_TTLS = (64, 128, 255)
_NOBODY = frozenset({"", "localhost", "localhost.localdomain", "0.0.0.0", "::"})


@dataclass
class Probing:
    source: str = ""
    source_address: str = ""
    """Where the tool gives both a name and an address."""
    target: str = ""
    target_name: str = ""
    answers: dict[int, list[str]] = field(default_factory=dict)
    """The addresses that answered each TTL."""
    ends_at_target: bool = False
    """Whether the last hop, if it answered, is the target under whatever address."""
    reply_ttl: int | None = None
    """For a ping: what was left of its reply's TTL."""

    def answer(self, ttl: int, *addresses: str) -> None:
        if not 0 <= ttl <= LAST_TTL:
            raise InputError(f"there is no hop {ttl}: a TTL is at most {LAST_TTL}")
        if 0 < ttl < LAST_TTL:
            self.answers.setdefault(ttl, []).extend(map(spelt, addresses))

    def source_or(self, fallback: str) -> str:
        source = self.source.strip()
        return fallback if source.lower().removesuffix(".") in _NOBODY else spelt(source)

    def ping_hops(self) -> int:
        """If the reply started at the nearest usual TTL above its own. A loopback address is the source itself."""
        assert self.reply_ttl is not None
        if (address := parsed(self.target)) is not None and address.is_loopback:
            return 0
        return min(first for first in _USUAL_FIRST_TTLS if first >= self.reply_ttl) - self.reply_ttl + 1

    def trace(self, fallback_source: str, shared: dict[Hop, Hop]) -> Trace:
        """`shared` keeps one copy of each hop for all traces."""
        answers = (self.answers.get(ttl, ()) for ttl in range(1, max(self.answers, default=0) + 1))
        distinct = (tuple(own if len(own) < 2 else dict.fromkeys(own)) for own in answers)
        hops = [shared.setdefault(hop, hop) for hop in distinct]
        source, target = self.source_or(fallback_source), spelt(self.target)
        for index, hop in enumerate(hops):
            if target in hop:
                return Trace(source, _without_repeats(hops[:index]), target)
        if self.ends_at_target and hops and hops[-1]:
            reached = Counter(self.answers[len(hops)]).most_common(1)[0][0]
            first = next(index for index, hop in enumerate(hops) if reached in hop)
            return Trace(source, _without_repeats(hops[:first]), reached)
        return Trace(source, _up_to_a_loop(hops), None)


def _without_repeats(hops: list[Hop]) -> tuple[Hop, ...]:
    """An address that answers twice in a row also answered for the router before it, which is thus unknown."""
    return tuple(() if hop == onward else hop for hop, onward in zip(hops, [*hops[1:], ()], strict=False))


def _up_to_a_loop(hops: list[Hop]) -> tuple[Hop, ...]:
    """A packet that never arrives often circles, or is refused by a router that it has passed. That shows nothing."""
    seen: set[str] = set()
    kept = 0
    for index, hop in enumerate(hops):
        if hop and seen.issuperset(hop):
            if any(not seen.issuperset(later) for later in hops[index:]):
                continue
            break
        seen.update(hop)
        kept = index + 1 if hop else kept
    return _without_repeats(hops[:kept])
