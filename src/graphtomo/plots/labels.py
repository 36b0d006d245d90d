"""Puts each name on the side of its vertex where it covers the least."""

import math
from collections.abc import Mapping, Sequence

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from graphtomo.model.graphs import HOST
from graphtomo.model.names import NamePair
from graphtomo.model.phrases import visible
from graphtomo.plots.layout import Positions
from graphtomo.plots.style import INK, MUTED, OBSERVED

_LONGEST = 28
_ALWAYS_NAMED = 40
_SIDES = [(math.cos(turn * math.tau / 12), math.sin(turn * math.tau / 12)) for turn in range(12)]
_LETTER_WIDTH = 0.6
_POINTS_PER_EDGE = 12
_EDGE_FONT_SHARE = 0.8
_ALONG_EDGE = np.array([0.5, 0.38, 0.62, 0.27, 0.73])
# Covering a vertex or a name is this much worse than covering one point of an edge.
_CLASH_COST = 20
# A name that has no room beside its vertex stands this many lines further off, at the end of a thin line.
_LEADER_LINES = 2.6
_LEADER = {"arrowstyle": "-", "color": MUTED, "linewidth": 0.5, "shrinkA": 0}


def draw_labels(
    axes: Axes,
    graph: nx.Graph,
    vertices: Sequence[str],
    edges: Sequence[NamePair],
    places: Positions,
    scale: float,
    radii: Mapping[str, float],
) -> None:
    """The axes' limits must be set. All sizes here are in printer's points."""
    font_size = 4 + 7 * scale
    axes.apply_aspect()
    to_points = 72 / axes.figure.dpi
    spots = {vertex: axes.transData.transform(place) * to_points for vertex, place in places.items()}
    along_edges = [np.linspace(spots[u], spots[v], _POINTS_PER_EDGE) for u, v in graph.edges]
    edge_points = np.concatenate([np.empty((0, 2)), *along_edges])
    # Rows (x, y, half width, half height), for the vertices and then for each name as it is placed.
    taken = np.array([(*spots[vertex], radii[vertex], radii[vertex]) for vertex in graph])
    for u, v in edges:
        caption, size = graph[u][v]["caption"], _EDGE_FONT_SHARE * font_size
        half = np.array([_LETTER_WIDTH * len(caption), 1.1]) * size / 2
        centres = (spots[u] + _ALONG_EDGE[:, None] * (spots[v] - spots[u]))[:, None]
        best = (abs(taken[:, :2] - centres) < taken[:, 2:] + half).all(axis=2).sum(axis=1).argmin()
        taken = np.vstack([taken, [*centres[best, 0], *half]])
        x, y = places[u] + _ALONG_EDGE[best] * (places[v] - places[u])
        backing = {"facecolor": "white", "edgecolor": "none", "pad": 0.6}
        axes.text(x, y, caption, ha="center", va="center", fontsize=size, color=INK, bbox=backing, zorder=2.5)
    for vertex in vertices:
        name, gap = visible(graph.nodes[vertex].get("caption", vertex)), radii[vertex] + 2 + scale
        name = name if len(name) <= _LONGEST else name[: _LONGEST - 1] + "…"
        half = np.array([_LETTER_WIDTH * len(name), 1.1]) * font_size / 2
        sides, is_far = np.array(_SIDES * 2), np.repeat([False, True], len(_SIDES))
        offsets = (gap + _LEADER_LINES * font_size * is_far[:, None]) * sides + np.clip(2 * sides, -1, 1) * half
        centres = (spots[vertex] + offsets)[:, None]
        clashes = (abs(taken[:, :2] - centres) < taken[:, 2:] + half).all(axis=2).sum(axis=1)
        crossings = (abs(edge_points - centres) < half + 2).all(axis=2).sum(axis=1)
        outwards = offsets @ sum((spots[vertex] - spots[other] for other in graph[vertex]), np.zeros(2)) > 0
        offset = offsets[best := (_CLASH_COST * (clashes + is_far / 2) + crossings - outwards / 2).argmin()]
        is_router = graph.nodes[vertex].get(HOST) is False
        # Two names on top of each other are both lost, so in a crowd one gives way. The page has them all.
        if (is_router and is_far[best]) or (clashes[best] and (is_router or len(vertices) > _ALWAYS_NAMED)):
            continue
        taken = np.vstack([taken, [*(spots[vertex] + offset), *half]])
        axes.annotate(
            name,
            tuple(places[vertex]),
            xytext=tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=font_size,
            color=MUTED if graph.nodes[vertex].get("hidden") else INK if is_router else OBSERVED,
            parse_math=False,
            usetex=False,
            arrowprops=_LEADER | {"shrinkB": radii[vertex]} if is_far[best] else None,
        )
