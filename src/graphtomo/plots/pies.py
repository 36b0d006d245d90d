"""The colours of a trait's values, and each vertex's samples as the slices of a pie."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import networkx as nx

from graphtomo.model.graphs import TRAITS, UNKNOWN_TRAIT, vertex_values
from graphtomo.plots.style import OTHER_TRAITS, TRAIT_COLOURS, UNKNOWN_COLOUR


class Slice(NamedTuple):
    colour: str
    start: float
    end: float
    """In radians."""


class Palette:
    """The commonest values have a colour each. More could not be told apart, so the rest share one."""

    def __init__(self, graph: nx.Graph) -> None:
        totals: Counter[str] = Counter()
        for _, counts in vertex_values(graph, TRAITS):
            totals.update(counts or {})
        unknown = totals.pop(UNKNOWN_TRAIT, 0)
        ranked = sorted(totals, key=lambda value: (-totals[value], value))
        own, rest = ranked[: len(TRAIT_COLOURS)], ranked[len(TRAIT_COLOURS) :]
        self._colours = dict(zip(sorted(own), TRAIT_COLOURS, strict=False)) | {UNKNOWN_TRAIT: UNKNOWN_COLOUR}
        self.key = [(self._colours[value], f"{value} ({totals[value]:,})") for value in sorted(own)]
        """The colours that are in use, each with its caption."""
        if rest:
            caption = rest[0] if len(rest) == 1 else f"{len(rest):,} others"
            self.key.append((OTHER_TRAITS, f"{caption} ({sum(totals[value] for value in rest):,})"))
        if unknown:
            self.key.append((UNKNOWN_COLOUR, f"{UNKNOWN_TRAIT} ({unknown:,})"))

    def slices(self, counts: Mapping[str, int]) -> Iterator[Slice]:
        """From the top, in the order of the key."""
        by_colour = dict.fromkeys((colour for colour, _ in self.key), 0)
        for value, count in counts.items():
            by_colour[self._colours.get(value, OTHER_TRAITS)] += count
        total = sum(by_colour.values())
        turns = (math.tau * (0.25 + so_far / total) for so_far in itertools.accumulate(by_colour.values(), initial=0))
        for colour, (start, end) in zip(by_colour, itertools.pairwise(turns), strict=True):
            if start < end:
                yield Slice(colour, start, end)
