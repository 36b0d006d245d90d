"""Pictures of graphs: one solution, two witnesses, or the first few classes."""

import math
from collections.abc import Collection, Iterable

import networkx as nx
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure

from graphtomo.model.phrases import counted, vertex_phrase
from graphtomo.model.results import Enumeration, NamePair, Solution, Uniqueness
from graphtomo.plots.labels import draw_labels
from graphtomo.plots.layout import Positions, positions
from graphtomo.plots.style import ACCENT, INK, MUTED, OBSERVED, new_figure

_LABELLED_OBSERVED = 250
_LABELLED_HIDDEN = 30
_MARGIN = 0.6


def graph_figure(graph: nx.Graph) -> Figure:
    places = positions(graph)
    figure = new_figure(*_panel_size(places))
    draw_graph(figure.add_subplot(), graph, places)
    return add_legend(figure)


def solution_figure(solution: Solution) -> Figure:
    assert solution.graph is not None
    places = positions(solution.graph)
    figure = new_figure(*_panel_size(places))
    axes = figure.add_subplot()
    draw_solution(axes, solution, places)
    size = f"{vertex_phrase(len(solution.graph))} and {counted(len(solution.edges), 'edge')}"
    figure.suptitle(f"{size}: the fewest vertices possible" if solution.minimal else size)
    return add_legend(figure)


def witnesses_figure(result: Uniqueness) -> Figure:
    """Both graphs on one layout, with the edges that differ marked."""
    first = result.witnesses[0]
    places = positions(nx.compose_all(result.witnesses))
    width, height = _panel_size(places)
    figure = new_figure(width * len(result.witnesses), height)
    for index, (graph, other) in enumerate(zip(result.witnesses, reversed(result.witnesses), strict=True), 1):
        axes = figure.add_subplot(1, len(result.witnesses), index)
        own = [pair for pair in graph.edges if not other.has_edge(*pair)]
        draw_graph(axes, graph, places)
        _draw_edges(axes, own, places, color=ACCENT, linewidth=3, label="only in this graph")
        if own and len(first) > _LABELLED_HIDDEN:
            middles = np.array([(places[u] + places[v]) / 2 for u, v in own])
            axes.scatter(middles[:, 0], middles[:, 1], s=900, color=ACCENT, alpha=0.2, linewidths=0, zorder=0)
    figure.suptitle(f"{result.status.capitalize()}: {result.reason}")
    return add_legend(figure)


def classes_figure(result: Enumeration, most: int) -> Figure:
    graphs = result.graphs[:most]
    places = positions(nx.compose_all(graphs))
    columns = math.ceil(math.sqrt(len(graphs)))
    rows = math.ceil(len(graphs) / columns)
    width, height = _panel_size(places)
    shrink = 1 if len(graphs) == 1 else 0.7
    figure = new_figure(shrink * width * columns, shrink * height * rows)
    for index, graph in enumerate(graphs, 1):
        axes = figure.add_subplot(rows, columns, index)
        draw_graph(axes, graph, places)
        varying = [pair for pair in graph.edges if not all(other.has_edge(*pair) for other in graphs)]
        _draw_edges(axes, varying, places, color=ACCENT, linewidth=2, label="not in every graph shown")
    total = counted(result.classes, "class", "classes")
    figure.suptitle(f"{len(graphs)} of {'' if result.complete else 'at least '}{total}")
    return add_legend(figure)


def draw_solution(axes: Axes, solution: Solution, places: Positions) -> None:
    graph, certainty = solution.graph, solution.certainty
    assert graph is not None
    uncertain = [*certainty.choice, *certainty.undecided] if certainty else []
    present = [pair for pair in uncertain if graph.has_edge(*pair)]
    draw_graph(axes, graph, places, omitted=present)
    _draw_edges(axes, present, places, color=ACCENT, linewidth=1.5, linestyle="dashed", label="edge, but not certain")
    absent = [pair for pair in uncertain if not graph.has_edge(*pair)]
    _draw_edges(axes, absent, places, color=MUTED, linewidth=1, linestyle="dashed", label="edge that could be added")


def draw_graph(axes: Axes, graph: nx.Graph, places: Positions, *, omitted: Collection[NamePair] = ()) -> None:
    scale = min(1.0, 2.8 / len(graph) ** 0.42)
    skipped = set(map(frozenset, omitted))
    solid = [pair for pair in graph.edges if frozenset(pair) not in skipped]
    _draw_edges(axes, solid, places, color=INK, linewidth=max(0.4, 1.6 * scale**0.5))
    hidden = [vertex for vertex in graph if graph.nodes[vertex].get("hidden")]
    observed = [vertex for vertex in graph if not graph.nodes[vertex].get("hidden")]
    for vertices, label, fill, outline in (
        (observed, "observed", OBSERVED, OBSERVED),
        (hidden, "hidden", "white", INK),
    ):
        if vertices:
            x, y = np.array([places[vertex] for vertex in vertices]).T
            axes.scatter(x, y, 200 * scale**2, fill, edgecolors=outline, linewidths=scale**0.5, label=label, zorder=3)
    labelled = [*observed * (len(observed) <= _LABELLED_OBSERVED), *hidden * (len(graph) <= _LABELLED_HIDDEN)]
    points = np.array(list(places.values()))
    axes.update_datalim([points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN])
    axes.set_aspect("equal")
    axes.autoscale_view()
    axes.set_axis_off()
    draw_labels(axes, graph, labelled, places, scale)


def _draw_edges(axes: Axes, edges: Iterable[NamePair], places: Positions, **style: object) -> None:
    if segments := [(places[u], places[v]) for u, v in edges]:
        axes.add_collection(LineCollection(segments, **style))  # type: ignore[arg-type]


def _panel_size(places: Positions) -> tuple[float, float]:
    width, height = np.ptp(list(places.values()), axis=0) + 2 * _MARGIN
    inches = min(16.0, 3.5 + 0.8 * math.sqrt(len(places)))
    return inches, float(inches * np.clip(height / width, 0.3, 1.0) + 0.8)


def add_legend(figure: Figure) -> Figure:
    """One entry for each kind of mark in any panel."""
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    columns = len(entries) if figure.get_figwidth() > 7 else 2
    legend = figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False)
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes([60])
    return figure
