"""Places vertices so that distances on the page follow hop distances."""

import math

import igraph
import networkx as nx
import numpy as np

from graphtomo.model.graphs import LENGTH, has_lengths

Positions = dict[str, np.ndarray]

# Past this, minimising stress over every pair takes minutes.
_STRESS_VERTICES = 1500
_PIVOTS = 100
# With fewer edges than this for each vertex, a drawing of a spanning tree is a good drawing of the graph.
_TREELIKE = 1.1
_SHORTEST_DRAWN, _LONGEST_DRAWN = 0.7, 2.5
_RADIUS = 0.25
_SWUNG_VERTICES = 300
# Turns for a leaf to try, the smallest first, and the room that it needs in units of a typical edge.
_TURNS = np.radians(sorted(range(-175, 181, 5), key=abs))
_ROOM = 0.45
_PUSHES = 8


def positions(graph: nx.Graph) -> Positions:
    """In units of about one edge, with the long side of the graph across the page.

    An edge with a greater `span` or length is drawn longer, though not to scale: the short ones must stay legible.
    """
    number = {vertex: index for index, vertex in enumerate(graph)}
    whole = igraph.Graph(len(graph), [(number[u], number[v]) for u, v in graph.edges])
    whole.vs["name"], whole.es["span"] = list(graph), (_drawn_lengths(graph) + _room_for_ends(graph)).tolist()
    parts = sorted(whole.decompose(), key=lambda part: -part.vcount())
    placed = _packed([_connected_positions(part) for part in parts])
    found = {
        name: point
        for part, own in zip(parts, placed, strict=True)
        for name, point in zip(part.vs["name"], own, strict=True)
    }
    return {vertex: found[vertex] for vertex in graph}


def _connected_positions(graph: igraph.Graph) -> np.ndarray:
    size = graph.vcount()
    if size < 3:
        return np.array([[index, 0.0] for index in range(size)])
    is_treelike = graph.ecount() < _TREELIKE * size
    if size > _STRESS_VERTICES:
        points = _fanned_out(graph) if is_treelike else _pivot_scaling(graph)
    else:
        # A nudge parts the vertices that scaling puts on one spot, such as two leaves of one parent.
        start = _fanned_out(graph) if is_treelike else np.array(graph.layout_mds().coords)
        start += np.random.default_rng(0).normal(0, 0.1, (size, 2))
        points = np.array(graph.layout_kamada_kawai(seed=start.tolist(), weights="span").coords)
    if size <= _SWUNG_VERTICES:
        points = _with_leaves_clear(_off_the_edges(points, graph), graph)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points.T @ points)[0]
    return points / np.median([math.dist(points[u], points[v]) for u, v in graph.get_edgelist()])


def _fanned_out(graph: igraph.Graph) -> np.ndarray:
    """A spanning tree without crossings: from its centre, each branch gets an angle in proportion to its leaves."""
    tree = graph.spanning_tree(weights="span")
    longest = tree.get_diameter()
    order, _, parent = tree.bfs(longest[len(longest) // 2])
    leaves = np.zeros(len(order))
    for vertex in order[:0:-1]:
        leaves[vertex] = max(1, leaves[vertex])
        leaves[parent[vertex]] += leaves[vertex]
    places, free = np.zeros(len(order), complex), np.zeros(len(order))
    for vertex in order[1:]:
        up = parent[vertex]
        free[vertex], free[up] = free[up], free[up] + leaves[vertex]
        angle = math.tau * (free[vertex] + leaves[vertex] / 2) / leaves[order[0]]
        places[vertex] = places[up] + tree.es[tree.get_eid(up, vertex)]["span"] * np.exp(1j * angle)
    return np.column_stack([places.real, places.imag])


def _packed(parts: list[np.ndarray]) -> list[np.ndarray]:
    """Rows of parts, from the top left, about as wide in all as high."""
    sizes = [np.ptp(points, axis=0) + 1 for points in parts]
    widest = max(max(width for width, _ in sizes), math.sqrt(sum(map(np.prod, sizes))))
    placed, left, top, bottom = [], 0.0, 0.0, 0.0
    for points, (width, height) in zip(parts, sizes, strict=True):
        if left + width > widest:
            left, top = 0.0, bottom
        placed.append(points + np.array([left - points[:, 0].min(), top - points[:, 1].max()]))
        left, bottom = left + width, min(bottom, top - height)
    return placed


def _drawn_lengths(graph: nx.Graph) -> np.ndarray:
    key = LENGTH if has_lengths(graph) else "span"
    spans = np.array([span for _, _, span in graph.edges(data=key, default=1)], float)
    if not len(spans) or not np.ptp(spans) or not np.median(spans):
        return np.ones(len(spans))
    return np.sqrt(spans / np.median(spans)).clip(_SHORTEST_DRAWN, _LONGEST_DRAWN)


def _room_for_ends(graph: nx.Graph) -> np.ndarray:
    """An edge must show between two large vertices."""
    beyond = {vertex: _RADIUS * (math.sqrt(own.get("area", 1)) - 1) for vertex, own in graph.nodes(data=True)}
    return np.array([beyond[u] + beyond[v] for u, v in graph.edges])


def _off_the_edges(points: np.ndarray, graph: igraph.Graph) -> np.ndarray:
    """Push each inner vertex and the edges that graze it apart. On an edge, it would read as a junction."""
    places, (u, v) = points @ [1, 1j], np.array(graph.get_edgelist()).T
    inner = np.flatnonzero(np.array(graph.degree()) > 1)[:, None]
    room = _ROOM / 2 * np.median(abs(places[u] - places[v]))
    for _ in range(_PUSHES if graph.ecount() < 2 * graph.vcount() else 0):
        along = places[v] - places[u]
        seen_from_edge = (places[inner] - places[u]) / along
        aside = seen_from_edge.imag * abs(along)
        grazes = (abs(aside) < room) & (abs(seen_from_edge.real - 0.5) < 0.5) & (inner != u) & (inner != v)
        pushes = grazes * (np.copysign(room, aside) - aside) * 1j * along / abs(along) / 2
        places[inner[:, 0]] += pushes.sum(axis=1)
        np.subtract.at(places, np.append(u, v), np.tile(pushes.sum(axis=0), 2) / 2)
    return np.column_stack([places.real, places.imag])


def _with_leaves_clear(points: np.ndarray, graph: igraph.Graph) -> np.ndarray:
    """Swing each leaf about its neighbour, off the other edges. A leaf that lies on one reads as part of it."""
    places, edges = points @ [1, 1j], np.array(graph.get_edgelist(), int).reshape(-1, 2)
    unit = np.median(abs(places[edges[:, 0]] - places[edges[:, 1]]))
    for leaf in np.tile(np.flatnonzero(np.array(graph.degree()) == 1), 2):
        [hub] = graph.neighbors(leaf)
        others = edges[(edges != leaf).all(axis=1)]
        start, along = places[others[:, 0]], places[others[:, 1]] - places[others[:, 0]]
        arms = (places[leaf] - places[hub]) * np.exp(1j * _TURNS)[:, None]
        tips = places[hub] + arms
        nearest = start + along * ((tips - start) / along).real.clip(0, 1)
        rest = np.delete(places, [leaf, hub])
        passing = places[hub] + arms * ((rest - places[hub]) / arms).real.clip(0, 1)
        room = np.hstack([abs(tips - nearest), abs(rest - passing)]).min(axis=1, initial=_ROOM * unit) / unit
        crosses = (((tips - start) / along).imag * ((places[hub] - start) / along).imag < 0) & (
            ((start - tips) / arms).imag * ((start + along - tips) / arms).imag < 0
        )
        crossings = (crosses & (others != hub).all(axis=1)).sum(axis=1)
        places[leaf] = tips[(room - _ROOM / 2 * crossings).argmax(), 0]
    return np.column_stack([places.real, places.imag])


def _pivot_scaling(graph: igraph.Graph) -> np.ndarray:
    """Classical scaling on the distances to a sample of vertices, loosened by a short force layout."""
    rng = np.random.default_rng(0)
    hops = np.array(graph.distances(rng.choice(graph.vcount(), _PIVOTS, replace=False).tolist()), float).T
    squares = np.minimum(hops, hops[np.isfinite(hops)].max() + 1) ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    start = np.linalg.svd(squares, full_matrices=False)[0][:, :2] * graph.vcount() / 2
    start += rng.normal(0, 0.1, start.shape)
    return np.array(graph.layout_fruchterman_reingold(seed=start.tolist(), niter=300, start_temp=1, grid=True).coords)
