"""Places vertices so that distances on the page follow hop distances."""

import math

import igraph
import networkx as nx
import numpy as np

from graphtomo import limits

Positions = dict[str, np.ndarray]

_STRESS_VERTICES = 1500


def positions(graph: nx.Graph) -> Positions:
    """In units of about one edge, with the long side of the graph across the page."""
    limits.require_at_most(limits.PLOT_VERTICES, len(graph), "the number of vertices to draw")
    number = {vertex: index for index, vertex in enumerate(graph)}
    drawn = igraph.Graph(len(graph), [(number[u], number[v]) for u, v in graph.edges])
    if len(graph) < 3:
        points = np.array([[index, 0.0] for index in range(len(graph))])
    elif len(graph) > _STRESS_VERTICES and nx.is_tree(graph):
        points = np.array(drawn.layout_reingold_tilford_circular().coords)
    else:
        # A nudge parts the vertices that scaling puts on one spot, such as two leaves of one parent.
        start = np.array(drawn.layout_mds().coords) + np.random.default_rng(0).normal(0, 0.1, (len(graph), 2))
        points = np.array(drawn.layout_kamada_kawai(seed=start.tolist()).coords)
    points -= points.mean(axis=0)
    points = points @ np.linalg.svd(points.T @ points)[0]
    lengths = [math.dist(points[u], points[v]) for u, v in drawn.get_edgelist()]
    return dict(zip(graph, points / (np.median(lengths) if lengths else 1.0), strict=True))
