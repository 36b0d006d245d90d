"""Puts each label where it covers no shape and no other label, and the fewest edges. All sizes are in points."""

import math
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import networkx as nx
import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from graphtomo.model.phrases import visible
from graphtomo.plots.layout import Positions

_LONGEST = 30
_SIDES = np.array([(math.cos(turn * math.tau / 16), math.sin(turn * math.tau / 16)) for turn in range(16)])
_ALONG_EDGE = np.array([0.5, 0.38, 0.62, 0.27, 0.73])
# A renderer's text can be a little larger than the font says.
_WIDER, _LINE, _PADDING = 1.06, 1.2, 1.0
_POINTS_APART, _MOST_POINTS = 3, 20_000
# Standing a line further off is as bad as covering so many points along edges.
_FAR_COST = 5


class Label(NamedTuple):
    text: str
    centre: np.ndarray
    half: np.ndarray
    size: float
    leader: tuple[np.ndarray, np.ndarray] | None = None
    """A thin line, for one that stands away from its shape."""


def half_size(text: str, size: float) -> np.ndarray:
    with warnings.catch_warnings(action="ignore"):
        width = text_to_path.get_text_width_height_descent(text, FontProperties(size=size), ismath=False)[0]
    return np.array([_WIDER * width, _LINE * size]) / 2 + _PADDING


def shortened(text: str, longest: int = _LONGEST) -> str:
    """Names tend to differ at their ends."""
    text = visible(text)
    return text if len(text) <= longest else f"{text[: longest - 12]}\u2026{text[-11:]}"


class Labeller:
    """The labels that are asked for first get the best places."""

    def __init__(self, graph: nx.Graph, places: Positions, radii: Mapping[str, float]) -> None:
        self._graph, self._places, self._radii = graph, places, radii
        self._discs = np.array([(*places[shape], radii[shape]) for shape in graph])
        self._boxes = np.empty((0, 4))
        ends = [(places[u], places[v]) for u, v in graph.edges]
        along = (np.linspace(a, b, 2 + int(math.dist(a, b) / _POINTS_APART)) for a, b in ends)
        points = np.concatenate([np.empty((0, 2)), *along])
        self._on_edges = points[:: 1 + len(points) // _MOST_POINTS]

    def reserve(self, centre: np.ndarray, half: np.ndarray) -> None:
        self._boxes = np.vstack([self._boxes, [*centre, *half]])

    def _are_free(self, centres: np.ndarray, half: np.ndarray) -> np.ndarray:
        beyond = (abs(self._discs[:, :2] - centres[:, None]) - half).clip(0)
        on_shape = (np.hypot(beyond[..., 0], beyond[..., 1]) < self._discs[:, 2]).any(axis=1)
        on_label = (abs(self._boxes[:, :2] - centres[:, None]) < self._boxes[:, 2:] + half).all(axis=2).any(axis=1)
        return np.asarray(~(on_shape | on_label))

    def free_part(self, u: str, v: str) -> tuple[np.ndarray, np.ndarray]:
        """The ends of what shows of an edge."""
        a, b = self._places[u], self._places[v]
        step = (b - a) / (math.dist(a, b) or 1)
        return a + self._radii[u] * step, b - self._radii[v] * step

    def on_edge(self, u: str, v: str, text: str, size: float) -> Label | None:
        half, (a, b) = half_size(text, size), self.free_part(u, v)
        centres = a + _ALONG_EDGE[:, None] * (b - a)
        for centre in centres[self._are_free(centres, half)][:1]:
            self.reserve(centre, half)
            return Label(text, centre, half, size)
        return None

    def beside(self, shape: str, text: str, size: float, *, lines_off: int) -> Label | None:
        """Up to so many lines away from the shape."""
        text, place, radius = shortened(text), self._places[shape], self._radii[shape]
        half, far = half_size(text, size), np.repeat(np.arange(lines_off + 1), len(_SIDES))
        sides = np.tile(_SIDES, (lines_off + 1, 1))
        anchors = place + (radius + 1 + _LINE * size * far[:, None]) * sides
        centres = anchors + np.clip(2.5 * sides, -1, 1) * half
        near = self._on_edges[(abs(self._on_edges - place) < abs(centres - place).max(axis=0) + half).all(axis=1)]
        covered = (abs(near - centres[:, None]) < half).all(axis=2).sum(axis=1)
        outwards = sides @ sum((place - self._places[other] for other in self._graph[shape]), np.zeros(2)) > 0
        # Nearer to another shape, a label without a line would be taken for that one's.
        gaps = np.hypot(*(abs(self._discs[:, :2] - centres[:, None]) - half).clip(0).T).T - self._discs[:, 2]
        # So would one whose line passes under another shape.
        along = ((self._discs[:, :2] - place) @ sides.T).T.clip(radius, np.hypot(*(anchors - place).T)[:, None])
        passes = (
            self._discs[:, 2] - 0.5 > np.hypot(*(place + along[..., None] * sides[:, None] - self._discs[:, :2]).T).T
        )
        is_free = self._are_free(centres, half) & ~passes.any(axis=1)
        is_ambiguous = (far == 0) & ((gaps < size / 2).sum(axis=1) > 1)
        costs = np.where(is_free, covered + _FAR_COST * (far + is_ambiguous) - outwards / 2, np.inf)
        if costs[best := int(costs.argmin())] == np.inf:
            return None
        self.reserve(centres[best], half)
        leader = (place + radius * sides[best], anchors[best]) if far[best] else None
        return Label(text, centres[best], half, size, leader)
