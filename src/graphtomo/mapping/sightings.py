"""What the traces say of each stop, and how much it means if two stops agree or differ.

One router is mostly as far from a given source in every trace, and as far from a given target. It sends all packets
for one target the same way, and those from one source reach it on the same link. How often each of these fails is
counted in the data themselves, so a rule that a network does not keep costs little to break.
"""

import functools
import math
import operator
from collections.abc import Iterable

from graphtomo.mapping.stops import Path, Stops

# The kinds of sighting, each of which maps a host to a value. BOTH_WAYS compares DEPTH with REMAINDER.
DEPTH, REMAINDER, ONWARD, ENTRY, BOTH_WAYS = KINDS = range(5)
_COMPARED = (
    (DEPTH, DEPTH),
    (REMAINDER, REMAINDER),
    (ONWARD, ONWARD),
    (ENTRY, ENTRY),
    (DEPTH, REMAINDER),
    (REMAINDER, DEPTH),
)
_STAR = -1
# Sightings from hosts that lie in the same direction repeat each other, so a router's count as at most this many.
_INDEPENDENT = 4.0
# Before any data, as if this many pairs of sightings had agreed and half of one had not.
_PRIOR_AGREEMENTS = 20

Sightings = tuple[dict[int, int], dict[int, int], dict[int, int], dict[int, int]]
# For each of KINDS: how many hosts two routers were both sighted for, and for how many of those they differ.
Tally = list[list[int]]


def empty_tally() -> Tally:
    return [[0, 0] for _ in KINDS]


def collect(stops: Stops, paths: Iterable[Path], tally: Tally) -> list[Sightings]:
    """The sightings of each stop. `tally` gains those that it has twice."""
    found: list[Sightings] = [({}, {}, {}, {}) for _ in stops.addresses]
    value = [_STAR if address is None else stop for stop, address in enumerate(stops.addresses)]
    repeats: list[dict[tuple[int, int], bool]] = [{}, {}, {}]
    for levels, has_arrived in paths:
        (source,), target, last = levels[0], levels[-1][0], len(levels) - 1
        # A trace that passes a stop twice took a detour, and its distances are nobody's.
        if len(set(levels[1:])) < last:
            continue
        for depth, level in enumerate(levels):
            for stop in level:
                depths, remainders, onwards, entries = found[stop]
                if source in depths:
                    repeats[DEPTH][stop, source] = depths[source] != depth
                depths[source] = depth
                if value[stop] != _STAR:
                    entries[source] = stop
                if has_arrived:
                    onward = value[levels[min(depth + 1, last)][0]]
                    if target in remainders:
                        repeats[REMAINDER][stop, target] = remainders[target] != last - depth
                        repeats[ONWARD][stop, target] = onwards[target] != onward
                    remainders[target], onwards[target] = last - depth, onward
    for kind, differing in enumerate(repeats):
        tally[kind][0] += len(differing)
        tally[kind][1] += sum(differing.values())
    return found


def compare(one: Sightings, other: Sightings) -> Tally:
    tally = empty_tally()
    for index, (mine, theirs) in enumerate(_COMPARED):
        if common := one[mine].keys() & other[theirs].keys():
            counts = tally[min(index, BOTH_WAYS)]
            counts[0] += len(common)
            counts[1] += sum(map(operator.ne, map(one[mine].get, common), map(other[theirs].get, common)))
    return tally


def distances(own: Sightings) -> dict[int, int]:
    """The hops to each host, either way."""
    return own[REMAINDER] | own[DEPTH]


def absorb(kept: Sightings, gone: Sightings, tally: Tally) -> None:
    """Move `gone` into `kept`. `tally` gains those that both have."""
    for total, (common, differing) in zip(tally, compare(kept, gone), strict=True):
        total[:] = total[0] + common, total[1] + differing
    for own, other in zip(kept, gone, strict=True):
        own.update({host: other[host] for host in other.keys() - own.keys()})
        other.clear()


class Weigher:
    """Turns a tally into nats in favour of one router, against two that are near each other."""

    def __init__(self, within_routers: Tally) -> None:
        self._rates = [(differing + 0.5) / (common + _PRIOR_AGREEMENTS) for common, differing in within_routers]

    def nats(self, tally: Tally) -> float:
        return sum(_log_odds(*counts, rate) for counts, rate in zip(tally, self._rates, strict=True) if counts[0])


@functools.lru_cache(2**16)
def _log_odds(common: int, differing: int, rate: float) -> float:
    """Beta-binomial: one router differs from itself at about `rate`, and two routers at any rate alike."""
    rate = min(rate, 0.5)
    a, b = rate * _INDEPENDENT, (1 - rate) * _INDEPENDENT
    return (
        _log_beta(a + differing, b + common - differing)
        - _log_beta(a, b)
        - _log_beta(1 + differing, 1 + common - differing)
    )


def _log_beta(a: float, b: float) -> float:
    return math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
