"""What people see in a terminal: traceroute on any system, tracert, tracepath, mtr's report, WinMTR and ping.

Their words differ, and are translated, so the parser goes by shape: a hop is a number and then addresses, and the
last address that was printed before the first hop is the target.
"""

import re
from collections.abc import Iterator

from graphtomo.errors import InputError, shown
from graphtomo.formats.traces.probing import LAST_TTL, Probing
from graphtomo.model.addresses import parsed

_ADDRESS = re.compile(
    r"(?<![\w.:/-])(?:\d{1,3}(?:\.\d{1,3}){3}(?![\w.-])|[\da-fA-F]{0,4}:[\da-fA-F:.]+(?<![^:]:)(?![\w.-]))"
)
_HOP = re.compile(r"\s*(\d{1,4})(\?:|:|\.\s*[|`]--|\.(?=\s)|(?=\s))\s*(.*)")
# Nearly every line of a large collection is one address or none, and then times and stars. This reads those quickly.
_PLAIN_HOP = re.compile(r" ?(\d{1,3})  (?:\*|([\d.]{7,15})|[\w.-]++ \(([\d.]{7,15})\))(?: ++(?:\d++\.\d++ ms|\*))++")
_STAR_OR_ADDRESS = re.compile(r"\*|\d\.\d+\.\d|[\da-f]:[\da-f]*:", re.IGNORECASE)
_TARGET = re.compile(r"\s*(?:traceroute6? to|tracing (?:the )?route to|ping6? )\s*([^\s,]+)", re.IGNORECASE)
_FROM = re.compile(r" from ([^\s,]+)")
_MTR_HEADER = re.compile(r"\s*HOST: *(\S*?)\s*Loss%|\s*Host\s+Loss%")
_WINMTR_ROW = re.compile(r"\s*\|\s*(.*?)\s+-\s+\d+\s*\|\s*\d+\s*\|\s*(\d+)\s*\|")
_REPLY_TTL = re.compile(r"\b(?:ttl|hlim)=(\d{1,3})\b", re.IGNORECASE)
_HOST_NAME = re.compile(r"(?:AS[\d?]+\s+)?([\w.-]*[A-Za-z][\w.-]*)(?!\S)")
_SIGNS = re.compile(
    r"^\s*(traceroute6? to \S|tracing (the )?route to \S|HOST: .*Loss%|1\?: +\[LOCALHOST\]|\|\s*WinMTR|PING6? \S+ ?\()"
    r"|[=:].* (ttl|hlim)=\d+\b",
    re.IGNORECASE | re.MULTILINE,
)


def looks_like_printout(head: str) -> bool:
    if _SIGNS.search(head):
        return True
    hops = [hop for line in head.split("\n", 40)[:40] if (hop := _HOP.match(line)) and _is_hop(hop)]
    return sum(bool(_addresses(hop[3])) and bool(re.search(r"\d ?[^\W\d]|%", hop[3])) for hop in hops) > 1


def _addresses(text: str) -> list[str]:
    return [word for word in _ADDRESS.findall(text) if parsed(word) is not None]


def _is_hop(hop: re.Match[str]) -> bool:
    """Other lines start with a number too, such as ping's "3 packets transmitted"."""
    return bool(hop[2] or _STAR_OR_ADDRESS.search(hop[3]))


def parse_printout(text: str) -> Iterator[Probing]:
    reader = _Reader()
    for number, line in enumerate(text.split("\n"), 1):
        try:
            reader.read(line)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
        if reader.finished:
            yield from reader.finished
            reader.finished.clear()
    reader.start()
    yield from reader.finished


class _Reader:
    def __init__(self) -> None:
        self.finished: list[Probing] = []
        self._probing, self._ttl = Probing(), 0
        self._mentioned = ""
        self._pinged: set[tuple[str, int]] = set()

    def start(self, **known: str) -> None:
        if self._probing.answers:
            self.finished.append(self._probing)
        self._probing, self._ttl, self._mentioned = Probing(**known), 0, ""  # type: ignore[arg-type]
        self._pinged.clear()

    def read(self, line: str) -> None:
        if (plain := _PLAIN_HOP.fullmatch(line)) and self._goes_on(int(plain[1]), plain[2] or plain[3]):
            return
        if "=" in line and "MPLS" not in line and (reply := _REPLY_TTL.search(line)):
            self._ping(line, int(reply[1]))
        elif (hop := _HOP.match(line)) and _is_hop(hop):
            self._hop(int(hop[1]), hop[2], hop[3])
        elif header := _TARGET.match(line):
            before, *after = _FROM.split(line, maxsplit=1)
            target = (_addresses(before) or [header[1]])[-1]
            self.start(source=after[0] if after else "", target=target, target_name=header[1])
        elif header := _MTR_HEADER.match(line):
            self.start(source=header[1] or "")
            self._probing.ends_at_target = True
        elif "WinMTR" in line:
            self.start()
            self._probing.ends_at_target = True
        elif row := _WINMTR_ROW.match(line):
            self._ttl += 1
            self._probing.answer(self._ttl, *[row[1]] * (int(row[2]) > 0))
        elif addresses := _addresses(line):
            if self._ttl and line[0].isspace() and not self._mentioned:
                self._probing.answer(self._ttl, *addresses)
            else:
                self._mentioned = addresses[-1]

    def _goes_on(self, ttl: int, address: str | None) -> bool:
        """Record the hop if it is simply the trace's next."""
        if not 1 < ttl == self._ttl + 1 < LAST_TTL or self._mentioned or (address and parsed(address) is None):
            return False
        self._ttl, self._probing.answers[ttl] = ttl, [address] if address else []
        return True

    def _ping(self, line: str, ttl: int) -> None:
        for address in _addresses(re.sub(r"[:,] ", " ", line))[:1]:
            if ttl > LAST_TTL:
                raise InputError(f"a TTL is at most {LAST_TTL}, not {ttl}")
            if (address, ttl) not in self._pinged:
                self._pinged.add((address, ttl))
                self.finished.append(
                    Probing(self._probing.source, "", address, self._probing.target_name, reply_ttl=ttl)
                )

    def _hop(self, ttl: int, mark: str, rest: str) -> None:
        is_tracepath = mark.endswith(":")
        # Only tracepath goes back to a hop, when a reply comes late.
        if (mark == "?:" and ttl == 1) or (ttl < self._ttl and not is_tracepath) or (self._ttl and self._mentioned):
            self.start(target=self._mentioned)
        if not self._ttl:
            self._probing.target, self._mentioned = self._probing.target or self._mentioned, ""
        self._ttl = ttl
        addresses = _addresses(rest)
        if not addresses and mark and not rest.startswith("no reply") and (name := _HOST_NAME.match(rest)):
            addresses = [name[1]]
        if not addresses and not mark and (word := re.search(r"\d+(\.\d+){2,}\S*", rest)):
            raise InputError(f"{shown(word[0])} is not an address")
        self._probing.answer(ttl, *addresses)
        if is_tracepath and addresses and " reached" in rest:
            self._probing.target = addresses[0]
