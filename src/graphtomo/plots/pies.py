"""The colours of a trait's values, and each shape's samples as the slices of a pie."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from graphtomo.model.graphs import UNKNOWN_TRAIT
from graphtomo.plots.scales import scale_of
from graphtomo.plots.scene import Colouring
from graphtomo.plots.style import RARE_COLOUR, TRAIT_COLOURS, UNKNOWN_COLOUR, scale_colours

_NO_VALUE = frozenset([UNKNOWN_TRAIT, "na", "n/a", "nan", "none", "null", "?", "-"])


class Slice(NamedTuple):
    colour: str
    start: float
    end: float
    """In radians."""


class Palette:
    """Dates and numbers get a scale. Else the commonest values have a colour each, and the rest are grey."""

    def __init__(self, colouring: Colouring) -> None:
        totals: Counter[str] = Counter()
        for counts in colouring.counts.values():
            totals.update(counts)
        known = [value for value in totals if value.lower() not in _NO_VALUE]
        self.scale = scale_of(known, colouring.title)
        self.key: list[tuple[str, str]] = []
        """The colours that are in use and not on the scale, each with its caption."""
        if self.scale is None:
            ranked = sorted(known, key=lambda value: (-totals[value], len(value), value))
            own, rare = ranked[: len(TRAIT_COLOURS)], ranked[len(TRAIT_COLOURS) :]
            self._colours = dict(zip(own, TRAIT_COLOURS, strict=False)) | dict.fromkeys(rare, RARE_COLOUR)
            self.key = [(self._colours[value], f"{value} ({totals[value]:,})") for value in own]
            caption = rare[0] if len(rare) == 1 else f"{len(rare):,} others"
            self.key += [(RARE_COLOUR, f"{caption} ({sum(totals[value] for value in rare):,})")] * bool(rare)
        steps = [] if self.scale is None else scale_colours()
        if self.scale is not None:
            self._colours = {value: steps[round(at * (len(steps) - 1))] for value, at in self.scale.positions.items()}
        if unknown := sum(count for value, count in totals.items() if value not in self._colours):
            self.key.append((UNKNOWN_COLOUR, f"{colouring.unknown} ({unknown:,})"))
        self.colours = [*steps, *(colour for colour, _ in self.key)]
        """In the order of the slices."""

    def colour(self, value: str) -> str:
        return self._colours.get(value, UNKNOWN_COLOUR)

    def slices(self, counts: Mapping[str, int]) -> Iterator[Slice]:
        """From the top."""
        totals: Counter[str] = Counter()
        for value, count in counts.items():
            totals[self.colour(value)] += count
        own = {colour: totals[colour] for colour in self.colours if totals[colour]}
        total = sum(own.values())
        turns = (math.tau * (0.25 + so_far / total) for so_far in itertools.accumulate(own.values(), initial=0))
        return (Slice(colour, *ends) for colour, ends in zip(own, itertools.pairwise(turns), strict=True))
