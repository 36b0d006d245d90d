"""What people see in a terminal: the printouts of any tools in a row, among prompts and other commands.

Each line opens a printout, belongs to the open one, or lies between two. One that interrupts a trace is remarked on.
"""

import re
from collections.abc import Iterator

from graphtomo.errors import InputError
from graphtomo.formats.traces import mtr, ping, tracepath
from graphtomo.formats.traces.hop_words import addresses_in, read_words
from graphtomo.formats.traces.mikrotik import MikroTik
from graphtomo.formats.traces.nmap import Nmap
from graphtomo.formats.traces.printout import NOT_UNDERSTOOD, Printout
from graphtomo.formats.traces.probing import Probing, Remark
from graphtomo.formats.traces.scamper import Tracelb
from graphtomo.formats.traces.traceroute import HOP, BetweenAddresses, Cisco, CiscoTunnel, Traceroute
from graphtomo.formats.traces.trippy import Table
from graphtomo.formats.traces.windows import Tracert
from graphtomo.runtime.files import lines_of

PRINTOUTS: tuple[type[Printout], ...] = (
    *(Traceroute, BetweenAddresses, Cisco, CiscoTunnel, Tracert, tracepath.Tracepath, ping.Ping),
    *(mtr.Report, mtr.WinMtr, MikroTik, Nmap, Table, Tracelb),
)
_COLOUR = re.compile(r"\x1b\[[\d;?]*[A-Za-z]")
_STAMP = re.compile(
    r"^\[?(?:\d{4}-\d\d-\d\d[ T]|[A-Z][a-z]{2} [ \d]\d )?\d\d:\d\d:\d\d(?:[.,]\d+)?(?:Z|[+-]\d\d:?\d\d)?\]?:? ",
    re.MULTILINE,
)
_ANSIBLE = re.compile(r"(\S+) \| (?:CHANGED|SUCCESS|FAILED) \| rc=\d+ >>")
_PROMPT = re.compile(
    r"\W?(?:[\w.-]+@|RP/\S*:)?([A-Za-z][\w.-]*)(?::\S*| \S+)?\]? ?[#$>%] ?(?:sudo )?\S*(?:trace|mtr|ping|tool|trip)"
)
_SNIFFED_LINES = 400


def _plain(text: str) -> str:
    """Without a terminal's colours, or the time that a logger puts before each line."""
    text = _COLOUR.sub("", text) if "\x1b" in text else text
    return _STAMP.sub("", text) if _STAMP.search(text[: 2**16]) else text


def _bare_kind(line: str) -> type[Printout] | None:
    """The tool of a hop line that no header came before. It must have a time, a loss or stars, so it is no table's."""
    if ping.REPLY.match(line):
        return ping.Ping
    if (row := mtr.ROW.match(line)) and re.search(r"\S +(\d+\.\d%|100\.0) +\d+ ", row[2] + " "):
        return mtr.Report
    for kind, pattern in ((tracepath.Tracepath, tracepath.HOP), (Tracert, HOP)):
        if (hop := pattern.match(line)) and re.search(r"\d ?(ms|[^\x00-\x7f])|\* +\*", hop[2] or ""):
            words = read_words(hop[2])
            if words.probes and (words.has_times_first or not words.unknown):
                return kind
    return None


def looks_like_printouts(head: str) -> bool:
    lines, bare = _plain(head).split("\n"), 0
    for number, line in enumerate(lines):
        if any(kind.opening.match(line) for kind in PRINTOUTS if kind is not Nmap) or line.startswith("HOP RTT "):
            return True
        try:
            kind = _bare_kind(line) if number < _SNIFFED_LINES else None
        except InputError:
            continue
        bare += (
            2
            if kind is ping.Ping
            else kind is not None and bool(addresses_in(line) or kind is not Tracert or "." in line)
        )
    return bare >= min(2, sum(map(bool, lines))) > 0


def read_printouts(text: str) -> Iterator[Probing | Remark]:
    text = _plain(text)
    prompts = {prompt[1] for line in re.findall(r"^.*[#$>%].*", text, re.MULTILINE) if (prompt := _PROMPT.match(line))}
    # A lone prompt is often a default such as "Router", so then the file's name tells more.
    session = _Session(trusts_prompts=len(prompts) > 1)
    for number, line in enumerate(lines_of(text), 1):
        if line := line.rstrip():
            try:
                session.read(number, line)
            except InputError as error:
                raise InputError(f"line {number}: {error}") from None
            yield from session.found
            session.found.clear()
    session.close()
    yield from session.found


class _Session:
    def __init__(self, *, trusts_prompts: bool) -> None:
        self.found: list[Probing | Remark] = []
        self._trusts_prompts, self._host = trusts_prompts, ""
        self._open: Printout | None = None
        self._earlier: Printout | None = None
        self._strays: list[tuple[int, str]] = []
        """The lines since the last one that belonged to a printout."""

    def read(self, number: int, line: str) -> None:
        is_row = line.lstrip()[0].isdigit() and "?" not in line
        kind = None if is_row else next((kind for kind in PRINTOUTS if kind.opening.match(line)), None)
        is_redrawn = kind is MikroTik and isinstance(self._open, MikroTik) and "traceroute" not in line
        if not is_row and (named := _ANSIBLE.match(line) or _PROMPT.match(line)):
            self.close()
            self._host = named[1] if self._trusts_prompts or named.re is _ANSIBLE else self._host
        if kind is not None and not is_redrawn:
            self.close()
            self._open, self._strays = kind(kind.opening.match(line), self._earlier), []
        elif self._open is not None and self._continues(self._open, number, line, is_row=is_row):
            self._strays.clear()
        elif (kind := _bare_kind(line) or self._hop_zero(line)) is not None:
            self._start_bare(kind, number, line)
        else:
            self._strays.append((number, line))

    def _continues(self, printout: Printout, number: int, line: str, *, is_row: bool) -> bool:
        # After other output, an indented address is no longer a further answer of the last hop.
        is_numbered = is_row and not addresses_in(line.split()[0]) if self._strays else True
        if (printout.ttl and not is_numbered and "%" not in line) or not printout.read(line):
            return False
        if printout.ttl > 1:
            self.found += [Remark(f"line {at}", NOT_UNDERSTOOD, own) for at, own in self._strays[:1]]
        self.found += [Remark(f"line {number}", *doubt) for doubt in printout.doubts]
        printout.doubts.clear()
        return True

    def _hop_zero(self, line: str) -> type[Printout] | None:
        """pathping starts with the source itself, and prints no times."""
        return Tracert if self._strays and re.fullmatch(r"\s+0  \S+ \[[\da-f.:]+\]", line) else None

    def _start_bare(self, kind: type[Printout], number: int, line: str) -> None:
        """A header in another language, or the command, still has the target's address."""
        mentioned = [address for _, own in self._strays[-3:] for address in addresses_in(own)]
        self._strays = []
        self.close()
        self._open = kind(None, self._earlier)
        if kind is Tracert and mentioned:
            self._open.probing.target = mentioned[-1]
        if not self._continues(self._open, number, line, is_row=True):
            self.found.append(Remark(f"line {number}", NOT_UNDERSTOOD, line))

    def close(self) -> None:
        if self._open is not None:
            # A line that starts as the next hop would is more likely a damaged one than the next command.
            starts = (f"{self._open.ttl + 1}{mark}" for mark in " .:")
            self.found += [
                Remark(f"line {at}", NOT_UNDERSTOOD, own)
                for at, own in self._strays[:1]
                if own.lstrip().startswith(tuple(starts)) and self._open.ttl
            ]
            for probing in self._open.finish():
                probing.source = probing.source or self._host
                self.found.append(probing)
            self._open, self._earlier = None, self._open
