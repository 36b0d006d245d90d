"""tracert and pathping. In another language, they are read as hop lines after a line with the target's address."""

import re

from graphtomo.formats.traces.hop_words import read_words
from graphtomo.formats.traces.traceroute import HOP, Traceroute

# A row of pathping's statistics, which list the hops a second time.
_STATISTICS = re.compile(r"\d+/ *\d+ *= *\d+%")


class Tracert(Traceroute):
    opening = re.compile(r"\s*Tracing route to +([^\s,]+)(.*)", re.IGNORECASE)

    def read(self, line: str) -> bool:
        hop = HOP.match(line)
        if hop and hop[1] == "0" and (replies := read_words(hop[2] or "").replies):
            self.probing.source = replies[0].host
            return True
        if _STATISTICS.search(line) or re.match(
            r"Computing statistics|\s+Source to Here|Hop +RTT|Trace complete", line
        ):
            return True
        return super().read(line)
