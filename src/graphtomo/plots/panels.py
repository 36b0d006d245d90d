"""One graph of shapes, laid out in points with its labels, and drawn on an axes."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.path import Path

from graphtomo.model.graphs import MUTATIONS, SEEN, SUPPORT, edge_values, vertex_values
from graphtomo.model.names import NamePair
from graphtomo.model.verdicts import FIRM
from graphtomo.plots.labels import Label, Labeller
from graphtomo.plots.layout import Positions, radius
from graphtomo.plots.pies import Palette
from graphtomo.plots.scene import Colouring
from graphtomo.plots.style import DOUBT, FILLS, INK, MUTED

# Points to a unit of the layout: as many as fit the width, between the least and the most.
_WIDTH, _LEAST_UNIT, _MOST_UNIT, _WIDEST = 720, 26, 52, 1700
_MARGIN = 8
# Up to so many shapes, each gets its name, however far off.
_ALWAYS_NAMED, _LABELLED_HIDDEN, _MOST_LABELLED = 40, 30, 400
# Past that, so many of the largest get theirs.
_NAMED_SAMPLES, _TIMED_LINKS = 40, 20
_HATCH_APART, _HATCH_LENGTH = 2.8, 6
_MARKERS = {"host": "s", "same neighbours": "h"}
_UNNAMED = ("hidden", "silent router")


class Panel:
    """`graph` is one of `Condenser`'s. Up to `hatch_marks` mutations on an edge are drawn as marks."""

    def __init__(self, graph: nx.Graph, layout: Positions, *, hatch_marks: int = 0, shrink: float = 1) -> None:
        extent = max(1.0, float(np.ptp(list(layout.values()), axis=0).max()))
        self.graph, self.unit = graph, shrink * min(np.clip(_WIDTH / extent, _LEAST_UNIT, _MOST_UNIT), _WIDEST / extent)
        self.places = {shape: self.unit * place for shape, place in layout.items()}
        self.radii = {
            v: self.unit * radius(own) * (0.7 if own["kind"] == "host" else 1) for v, own in graph.nodes(data=True)
        }
        self._font = 9 if len(graph) <= _ALWAYS_NAMED else 7.5
        self._names: list[tuple[Label, str]] = []
        self._numbers: list[Label] = []
        self._hatches: list[tuple[np.ndarray, np.ndarray]] = []
        if len(graph) <= _MOST_LABELLED:
            self._label(Labeller(graph, self.places, self.radii), hatch_marks)

    def _label(self, labeller: Labeller, hatch_marks: int) -> None:
        graph, is_small, is_map = self.graph, len(self.graph) <= _ALWAYS_NAMED, self.graph.graph["is_map"]
        captioned = [(u, v) for u, v, caption in edge_values(graph, "caption") if caption]
        captioned = [pair for pair in captioned if not self._hatch(labeller, pair, hatch_marks)]
        if is_map and not is_small:
            # In a crowd, only the long hauls are worth their room.
            captioned = sorted(captioned, key=lambda pair: -graph.edges[pair].get("delay", math.inf))
            captioned = [pair for pair in captioned if graph.edges[pair].get(SUPPORT, 1) >= FIRM][:_TIMED_LINKS]
        shows_hidden = len(graph) <= _LABELLED_HIDDEN and not (graph.graph["is_weighted"] or is_map)
        named = [v for v, kind in vertex_values(graph, "kind") if shows_hidden or kind not in _UNNAMED]
        named.sort(key=lambda shape: -graph.nodes[shape]["count"])
        if graph.graph["is_weighted"] and len(named) > 2 * _NAMED_SAMPLES:
            named = named[:_NAMED_SAMPLES]
        self._number(labeller, captioned * is_small)
        for shape in named:
            own = graph.nodes[shape]
            reaches = (2, 12) if is_small else (3 if own["count"] > 1 else 1,)
            tries = (labeller.beside(shape, own["caption"], self._font, lines_off=lines) for lines in reaches)
            if label := next(filter(None, tries), None):
                self._names.append((label, MUTED if own["kind"] in _UNNAMED else INK))
        self._number(labeller, captioned * (not is_small))

    def _number(self, labeller: Labeller, edges: Iterable[NamePair]) -> None:
        labels = (labeller.on_edge(u, v, self.graph[u][v]["caption"], self._font - 2) for u, v in edges)
        self._numbers += filter(None, labels)

    def _hatch(self, labeller: Labeller, pair: NamePair, most: int) -> bool:
        count, (a, b) = len(self.graph.edges[pair].get(MUTATIONS, ())), labeller.free_part(*pair)
        if not 0 < count <= most or math.dist(a, b) < _HATCH_APART * (count + 1):
            return False
        step = (b - a) / math.dist(a, b)
        across = np.array([-step[1], step[0]]) * _HATCH_LENGTH / 2
        for number in range(count):
            middle = (a + b) / 2 + (number - (count - 1) / 2) * _HATCH_APART * step
            self._hatches.append((middle - across, middle + across))
            labeller.reserve(middle, abs(across))
        return True

    @property
    def corners(self) -> np.ndarray:
        """The lower left and the upper right of all that it draws."""
        boxes = [(self.places[shape], np.full(2, self.radii[shape] + 4)) for shape in self.graph]
        boxes += [(label.centre, label.half) for label in (*self._numbers, *(label for label, _ in self._names))]
        ends = np.array([centre + side * half for centre, half in boxes for side in (-1, 1)])
        return np.array([ends.min(axis=0) - _MARGIN, ends.max(axis=0) + _MARGIN])

    def draw(self, axes: Axes, colouring: Colouring | None = None, *, omitted: Iterable[NamePair] = ()) -> None:
        self._draw_links(axes, set(map(frozenset, omitted)))
        pies = {} if colouring is None else self._draw_pies(axes, colouring)
        for kind, fill in FILLS.items():
            shapes = [shape for shape, own in vertex_values(self.graph, "kind") if own == kind and shape not in pies]
            self.mark(axes, shapes, c=fill, marker=_MARKERS.get(kind, "o"), edgecolors=INK, linewidths=0.8, label=kind)
        doubted = [shape for shape, is_doubted in vertex_values(self.graph, "is_doubted") if is_doubted]
        doubted = [shape for shape in doubted if self._is_one_vertex(self.graph.nodes[shape])]
        self.mark(axes, doubted, 2, c="none", edgecolors=DOUBT, linewidths=2, label="a merge that is not firm")
        text: dict[str, Any] = {"ha": "center", "va": "center", "parse_math": False, "usetex": False, "zorder": 5}
        for label, colour in [*((own, INK) for own in self._numbers), *self._names]:
            backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.5, "alpha": 0.8}
            axes.text(
                label.centre[0], label.centre[1], label.text, fontsize=label.size, color=colour, bbox=backing, **text
            )
        if leaders := [label.leader for label, _ in self._names if label.leader]:
            axes.add_collection(LineCollection(leaders, color=MUTED, linewidth=0.6, zorder=2.8))
        axes.set_axis_off()

    def _is_one_vertex(self, own: Mapping[str, Any]) -> bool:
        return len(own["members"]) == 1 or (self.graph.graph["is_map"] and own["count"] == 1)

    def lines(self, axes: Axes, edges: Iterable[NamePair], **style: Any) -> None:
        if segments := [(self.places[u], self.places[v]) for u, v in edges]:
            axes.add_collection(LineCollection(segments, **style))

    def mark(self, axes: Axes, shapes: list[str], beyond: float = 0, **style: Any) -> None:
        if shapes:
            x, y = np.array([self.places[shape] for shape in shapes]).T
            axes.scatter(x, y, [(2 * (self.radii[shape] + beyond)) ** 2 for shape in shapes], zorder=3, **style)

    def _draw_links(self, axes: Axes, omitted: set[frozenset[str]]) -> None:
        graph, kinds = self.graph, defaultdict[tuple[bool, str], list[NamePair]](list)
        for u, v, own in graph.edges(data=True):
            if {u, v} not in omitted:
                dashes = "dotted" if "is_chain" in own else "dashed" if own.get(SEEN) is False else "solid"
                kinds[own.get(SUPPORT, 1) < FIRM, dashes].append((u, v))
        thing = "link" if graph.graph["is_map"] else "edge"
        has_support = any(SUPPORT in own for _, _, own in graph.edges(data=True))
        width = 1.3 if len(graph) <= _ALWAYS_NAMED else 0.8 if len(graph) <= _MOST_LABELLED else 0.3
        for (is_weak, dashes), edges in sorted(kinds.items()):
            label = (f"{thing}, not firm" if is_weak else f"firm {thing}") + ", inferred" * (dashes == "dashed")
            label = "chain of hidden vertices" if dashes == "dotted" else label * has_support
            faint = 0.5 if is_weak and len(edges) > len(graph) / 2 else 1
            widths = [faint * width * (1 + math.log10(graph.edges[pair]["links"])) for pair in edges]
            style = {"color": DOUBT if is_weak else INK, "linestyle": dashes, "zorder": 2 - is_weak / 2}
            self.lines(axes, edges, linewidths=widths, label=label, **style)
        if self._hatches:
            axes.add_collection(LineCollection(self._hatches, color=INK, linewidth=0.8, zorder=2.5))
            axes.scatter([], [], marker="|", color=INK, linewidths=0.8, label="one mutation")

    def _draw_pies(self, axes: Axes, colouring: Colouring) -> Mapping[str, Counter[str]]:
        pies, palette = defaultdict[str, Counter[str]](Counter), Palette(colouring)
        for shape, members in vertex_values(self.graph, "members"):
            for member in filter(colouring.counts.__contains__, members):
                pies[shape].update(colouring.counts[member])
        slices = [(shape, own) for shape, counts in pies.items() for own in palette.slices(counts)]
        if slices:
            x, y = np.array([self.places[shape] for shape, _ in slices]).T
            areas, colours = [self.radii[shape] ** 2 for shape, _ in slices], [own.colour for _, own in slices]
            wedges = [Path.wedge(math.degrees(own.start), math.degrees(own.end)) for _, own in slices]
            axes.scatter(x, y, areas, colours, linewidths=0, zorder=3).set_paths(wedges)
        self.mark(axes, list(pies), c="none", edgecolors=INK, linewidths=0.6)
        return pies
