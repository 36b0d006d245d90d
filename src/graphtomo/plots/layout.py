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
_SHORTEST_DRAWN, _LONGEST_DRAWN = 0.7, 2.5


def positions(graph: nx.Graph) -> Positions:
    """In units of about one edge, with the long side of the graph across the page.

    An edge with a greater `span` or length is drawn longer, though not to scale: the short ones must stay legible.
    """
    number = {vertex: index for index, vertex in enumerate(graph)}
    drawn = igraph.Graph(len(graph), [(number[u], number[v]) for u, v in graph.edges])
    if len(graph) < 3:
        points = np.array([[index, 0.0] for index in range(len(graph))])
    elif len(graph) > _STRESS_VERTICES and nx.is_tree(graph):
        points = np.array(drawn.layout_reingold_tilford_circular().coords)
    elif len(graph) > _STRESS_VERTICES:
        points = _pivot_scaling(drawn)
    else:
        # A nudge parts the vertices that scaling puts on one spot, such as two leaves of one parent.
        spans = _drawn_lengths(graph)
        start = np.array(drawn.layout_mds().coords) + np.random.default_rng(0).normal(0, 0.1, (len(graph), 2))
        points = np.array(drawn.layout_kamada_kawai(seed=start.tolist(), weights=spans).coords)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points.T @ points)[0]
    lengths = [math.dist(points[u], points[v]) for u, v in drawn.get_edgelist()]
    return dict(zip(graph, points / (np.median(lengths) if lengths else 1.0), strict=True))


def _drawn_lengths(graph: nx.Graph) -> list[float] | None:
    key = LENGTH if has_lengths(graph) else "span"
    spans = np.array([span for _, _, span in graph.edges(data=key, default=1)], float)
    if not len(spans) or not np.ptp(spans) or not np.median(spans):
        return None
    return np.sqrt(spans / np.median(spans)).clip(_SHORTEST_DRAWN, _LONGEST_DRAWN).tolist()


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
