"""`nmap --traceroute`, as text and as XML."""

import re
from collections.abc import Iterator

from graphtomo.errors import InputError, shown
from graphtomo.formats.traces.hop_words import read_words
from graphtomo.formats.traces.printout import NOT_UNDERSTOOD, Printout
from graphtomo.formats.traces.probing import Probing
from graphtomo.formats.traces.xml_records import elements
from graphtomo.model.addresses import spelt
from graphtomo.model.options import whole_number

_SHARED = re.compile(r"-\s+Hops? (?:1-)?(\d{1,3}) (?:is|are) the same as for (\S+)")
_HOP = re.compile(r"(\d{1,3})\s+(?:\.\.\..*|(?:--\s+)?(.*))")


class Nmap(Printout):
    opening = re.compile(r"Nmap scan report for (\S+)(?: \((\S+)\))?")

    def __init__(self, header: re.Match[str] | None, earlier: Printout | None) -> None:
        super().__init__(header, earlier)
        assert header is not None
        self.probing, self._has_begun = Probing(target=header[2] or header[1], target_name=header[1]), False
        self._by_target: dict[str, Probing] = earlier._by_target if isinstance(earlier, Nmap) else {}
        self._by_target[spelt(self.probing.target)] = self.probing

    def read(self, line: str) -> bool:
        if not self._has_begun:
            # What comes before is the scan of its ports.
            self._has_begun = bool(re.match(r"HOP +RTT +ADDRESS", line))
            return not Nmap.opening.match(line)
        if shared := _SHARED.match(line):
            if spelt(shared[2]) not in self._by_target:
                raise InputError(f"its first hops are those of {shown(shared[2])}, whose trace is not in the file")
            answers = self._by_target[spelt(shared[2])].answers
            self.probing.answers = {ttl: list(answers.get(ttl, ())) for ttl in range(1, int(shared[1]) + 1)}
        elif hop := _HOP.match(line):
            self.ttl, words = int(hop[1]), read_words(hop[2] or "")
            self.doubts += [(NOT_UNDERSTOOD, " ".join(words.unknown))] * bool(words.unknown)
            words.record(self.probing, self.ttl)
        return bool(shared or _HOP.match(line) or re.match(r"(# )?Nmap done|OS and Service|Read data files", line))


def read_xml(text: str) -> Iterator[Probing]:
    for host in elements(text, "host"):
        addresses = [own.get("addr", "") for own in host.findall("address") if own.get("addrtype") != "mac"]
        probing = Probing(target=addresses[0] if addresses else "")
        for hop in host.iter("hop"):
            probing.answer(
                whole_number(hop.get("ttl"), "ttl"), hop.get("ipaddr"), name=hop.get("host"), ms=hop.get("rtt")
            )
        if probing.answers:
            yield probing
