"""Pictures of graphs: one result, two witnesses, or the first few classes."""

import math
import textwrap
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from graphtomo.model.graphs import HOST, SEEN, TRAITS, edge_values, has_lengths, is_map, vertex_values
from graphtomo.model.names import NamePair
from graphtomo.model.phrases import counted, listed, visible
from graphtomo.model.results import Enumeration, Uniqueness
from graphtomo.plots.condensing import condensed
from graphtomo.plots.labels import draw_labels
from graphtomo.plots.layout import Positions, positions
from graphtomo.plots.pies import Palette
from graphtomo.plots.scene import Scene
from graphtomo.plots.style import ACCENT, INK, MUTED, OBSERVED, ROUTER, new_figure
from graphtomo.runtime import limits

_LABELLED_OBSERVED = 250
_LABELLED_HIDDEN = 30
_LABELLED_EDGES = 250
_MARGIN = 0.6
_LEGEND_COLUMN_INCHES = 1.9
_GROUPS_LISTED, _MEMBERS_LISTED = 12, 40
_KEY_LETTERS_PER_INCH, _TITLE_LETTERS_PER_INCH, _KEY_LINE_INCHES = 15, 11, 0.14
_LONGEST_ENTRY = 40
# The fill, the outline and the marker of each kind of vertex, under its name in the legend.
_VERTEX_STYLES = {
    "observed": (OBSERVED, OBSERVED, "o"),
    "hidden": ("white", INK, "o"),
    "host": (OBSERVED, OBSERVED, "s"),
    "router": (ROUTER, INK, "o"),
    "silent router": ("white", INK, "o"),
    "same neighbours": (OBSERVED, "white", "h"),
}


def scene_figure(scene: Scene) -> Figure:
    scene = replace(scene, graph=condensed(scene.graph, scene.marked))
    places = _places(scene.graph)
    width, height = _panel_size(places)
    key = _group_key(scene.graph, int(width * _KEY_LETTERS_PER_INCH))
    figure = new_figure(width, height + _KEY_LINE_INCHES * len(key))
    axes = figure.add_subplot()
    draw_scene(axes, scene, places)
    if key:
        style = {"fontsize": 8, "color": OBSERVED, "va": "top", "parse_math": False, "usetex": False}
        axes.text(0, 0, "\n".join([*key, "", ""]), transform=axes.transAxes, **style)  # type: ignore[arg-type]
    if scene.title:
        figure.suptitle(textwrap.fill(scene.title, int(width * _TITLE_LETTERS_PER_INCH)))
    return add_legend(figure)


def _places(graph: nx.Graph) -> Positions:
    limits.require_at_most(
        limits.PLOT_VERTICES, len(graph), "for a picture (an .html page takes more), the number of vertices"
    )
    return positions(graph)


def _group_key(graph: nx.Graph, width: int) -> list[str]:
    """The names in each group, as lines of text."""
    groups = [own for _, own in graph.nodes(data=True) if "members" in own]
    lines = []
    for own in groups[:_GROUPS_LISTED]:
        names = visible(listed(sorted(own["members"]), most=_MEMBERS_LISTED))
        lines += textwrap.wrap(
            f"{own['caption']}{', all joined' * own['are_joined']}: {names}", width, subsequent_indent="    "
        )
    return lines


def witnesses_figure(result: Uniqueness) -> Figure:
    """Both graphs on one layout, with the edges that differ marked."""
    first = result.witnesses[0]
    places = _places(nx.compose_all(result.witnesses))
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
    places = _places(nx.compose_all(graphs))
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


def draw_scene(axes: Axes, scene: Scene, places: Positions) -> None:
    draw_graph(axes, scene.graph, places, omitted=scene.uncertain)
    _draw_edges(
        axes, scene.uncertain, places, color=ACCENT, linewidth=1.5, linestyle="dashed", label="edge, but not certain"
    )
    _draw_edges(
        axes, scene.addable, places, color=MUTED, linewidth=1, linestyle="dashed", label="edge that could be added"
    )
    if suspects := [scene.graph.graph.get("merged", {}).get(name, name) for name in scene.suspects]:
        x, y = np.array([places[vertex] for vertex in suspects]).T
        areas = 2.2 * _areas(scene.graph, suspects) + 60
        axes.scatter(x, y, areas, "none", edgecolors=ACCENT, linewidths=2.5, label="suspect", zorder=4)


def _scale(graph: nx.Graph) -> float:
    return min(1.0, 2.8 / len(graph) ** 0.42)


def _areas(graph: nx.Graph, vertices: list[str]) -> np.ndarray:
    """A vertex grows with its samples. Where edges have labels, hidden ones are mere joints."""
    grown = np.array([graph.nodes[vertex].get("area", 1) for vertex in vertices])
    is_joint = np.array([graph.nodes[vertex].get("hidden", False) for vertex in vertices]) & has_lengths(graph)
    return 200 * _scale(graph) ** 2 * np.where(is_joint, 0.25, grown)


def draw_graph(axes: Axes, graph: nx.Graph, places: Positions, *, omitted: Collection[NamePair] = ()) -> None:
    scale, skipped = _scale(graph), set(map(frozenset, omitted))
    width = max(0.4, 1.6 * scale**0.5)
    by_kind: dict[str, list[NamePair]] = {"plain": [], "inferred": [], "chain": []}
    for u, v, own in graph.edges(data=True):
        if {u, v} not in skipped:
            by_kind["chain" if "is_chain" in own else "inferred" if own.get(SEEN) is False else "plain"].append((u, v))
    _draw_edges(axes, by_kind["plain"], places, color=INK, linewidth=width, label="link seen" * is_map(graph))
    inferred = {"color": ACCENT, "linewidth": width, "linestyle": "dashed", "label": "link inferred"}
    _draw_edges(axes, by_kind["inferred"], places, **inferred)
    chain = {"color": INK, "linewidth": 1.5 * width, "linestyle": "dotted", "label": "chain of hidden vertices"}
    _draw_edges(axes, by_kind["chain"], places, **chain)
    kinds = {vertex: _kind(own) for vertex, own in graph.nodes(data=True)}
    for label, (fill, outline, marker) in _VERTEX_STYLES.items():
        if vertices := [vertex for vertex, pie in vertex_values(graph, TRAITS) if kinds[vertex] == label and not pie]:
            x, y = np.array([places[vertex] for vertex in vertices]).T
            style = {"marker": marker, "edgecolors": outline, "linewidths": scale**0.5, "label": label, "zorder": 3}
            axes.scatter(x, y, _areas(graph, vertices), fill, **style)
    _draw_pies(axes, graph, places)
    hidden, routers = ([v for v in graph if kinds[v] in own] for own in (("hidden", "silent router"), ("router",)))
    observed = [vertex for vertex in graph if kinds[vertex] in ("observed", "host", "same neighbours")]
    labelled = [
        *observed * (len(observed) <= _LABELLED_OBSERVED),
        *routers * (len(observed) + len(routers) <= _LABELLED_OBSERVED),
        *hidden * (len(graph) <= _LABELLED_HIDDEN and not has_lengths(graph)),
    ]
    points = np.array(list(places.values()))
    axes.update_datalim([points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN])
    axes.set_aspect("equal")
    axes.autoscale_view()
    axes.set_axis_off()
    captioned = [(u, v) for u, v, caption in edge_values(graph, "caption") if caption]
    radii = dict(zip(graph, np.sqrt(_areas(graph, list(graph))) / 2, strict=True))
    draw_labels(axes, graph, labelled, captioned * (len(captioned) <= _LABELLED_EDGES), places, scale, radii)


def _draw_pies(axes: Axes, graph: nx.Graph, places: Positions) -> None:
    vertices = [vertex for vertex, counts in vertex_values(graph, TRAITS) if counts]
    if not vertices:
        return
    palette, areas = Palette(graph), dict(zip(vertices, _areas(graph, vertices), strict=True))
    slices = [(vertex, own) for vertex in vertices for own in palette.slices(graph.nodes[vertex][TRAITS])]
    x, y = np.array([places[vertex] for vertex, _ in slices]).T
    pies = axes.scatter(
        x, y, [areas[v] / 4 for v, _ in slices], [own.colour for _, own in slices], linewidths=0, zorder=3
    )
    pies.set_paths([Path.wedge(math.degrees(own.start), math.degrees(own.end)) for _, own in slices])
    x, y = np.array([places[vertex] for vertex in vertices]).T
    axes.scatter(x, y, list(areas.values()), "none", edgecolors=INK, linewidths=0.7 * _scale(graph) ** 0.5, zorder=3)
    for colour, caption in palette.key:
        # The space keeps Matplotlib from hiding a caption that starts with an underscore.
        label = f" {visible(caption)}"
        label = label if len(label) <= _LONGEST_ENTRY else f"{label[: _LONGEST_ENTRY - 12]}…{label[-11:]}"
        axes.scatter([], [], color=colour, edgecolors=INK, linewidths=0.5, label=label)


def _kind(own: Mapping[str, Any]) -> str:
    if "members" in own:
        return "same neighbours"
    if HOST in own:
        return "host" if own[HOST] else "silent router" if own.get("hidden") else "router"
    return "hidden" if own.get("hidden") else "observed"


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
    column = max(_LEGEND_COLUMN_INCHES, 0.7 + max(map(len, entries), default=0) / _TITLE_LETTERS_PER_INCH)
    columns = max(1, min(len(entries), int(figure.get_figwidth() / column)))
    legend = figure.legend(entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False)
    for text in legend.get_texts():
        text.set(text=text.get_text().lstrip(), parse_math=False, usetex=False)
    for handle in legend.legend_handles:
        if isinstance(handle, PathCollection):
            handle.set_sizes([60])
    return figure
