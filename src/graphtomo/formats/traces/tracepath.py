"""tracepath, which prints a line for each reply, and goes back to a hop when one comes late."""

import re

from graphtomo.formats.traces.hop_words import read_words
from graphtomo.formats.traces.printout import NOT_UNDERSTOOD, Printout

HOP = re.compile(r"\s*(\d{1,3})\??:\s+(.*)")


class Tracepath(Printout):
    opening = re.compile(r"\s*1\?: +\[LOCALHOST\]")

    def read(self, line: str) -> bool:
        if re.match(r"\s*(Resume:|Too many hops|\d+\?: +\[LOCALHOST\])", line):
            return True
        if not (hop := HOP.match(line)) or (self.probing.target and hop[1] == "1"):
            return False
        self.ttl = int(hop[1])
        words = read_words("" if hop[2].startswith(("no reply", "send failed")) else hop[2])
        if words.unknown:
            self.doubts.append((NOT_UNDERSTOOD, " ".join(words.unknown)))
        words.record(self.probing, self.ttl)
        if words.replies and "reached" in hop[2].split():
            self.probing.target = words.replies[0].host
        return True
