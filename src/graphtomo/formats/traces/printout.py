"""What one run of a tool printed in a terminal. Each tool has a subclass, and `terminal.py` finds where they start."""

import re
from collections.abc import Iterator
from typing import ClassVar

from graphtomo.formats.traces.probing import Probing


class Printout:
    opening: ClassVar[re.Pattern[str]]
    """Matches its first line."""

    def __init__(self, header: re.Match[str] | None, earlier: "Printout | None") -> None:
        self.probing, self.ttl = Probing(), 0
        self.doubts: list[tuple[str, str]] = []
        """What it left out of the latest line: the kind, and the text."""

    def read(self, line: str) -> bool:
        """Take a line that is not blank. Returns whether it belongs to this run."""
        raise NotImplementedError

    def finish(self) -> Iterator[Probing]:
        if self.probing.answers:
            yield self.probing


NOT_UNDERSTOOD = "not understood, and left out"
