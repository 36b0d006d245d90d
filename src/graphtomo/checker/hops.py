"""Distances in a given graph, for the checker and `measure`. No solver uses this code."""

from collections.abc import Hashable, Sequence

import networkx as nx
import numpy as np

from graphtomo.model.distances import UNREACHABLE, Matrix, as_floats
from graphtomo.model.graphs import LENGTH

_CELLS_AT_ONCE = 2**25
_NO_PATH = 2**30
# On a large graph with few sources, one search from each beats a NumPy call for each vertex.
_MANY_VERTICES, _FEW_SOURCES = 2000, 150
# On a tiny graph, so does plain Python.
_FEW_CELLS = 1500
# A real path may be longer than 16 bits can tell from "unreachable"; it is reported as this.
VERY_FAR = UNREACHABLE - 1


def hop_matrix(graph: nx.Graph, vertices: Sequence[Hashable]) -> Matrix:
    """The distances between `vertices`, by Bellman-Ford from many sources at once.

    Sweeping a breadth-first order up and down settles a sparse network in a few passes.
    """
    if len(graph) > _MANY_VERTICES and len(vertices) <= _FEW_SOURCES:
        hops = _by_dijkstra(graph, vertices, None)
        return np.where(hops == np.inf, UNREACHABLE, np.minimum(hops, VERY_FAR)).astype(np.int16)
    if len(graph) > _MANY_VERTICES and len(set(vertices)) == len(vertices) and nx.is_tree(graph):
        return _in_tree(graph, vertices)
    if len(graph) * len(vertices) <= _FEW_CELLS:
        searches = (nx.single_source_shortest_path_length(graph, vertex) for vertex in vertices)
        cells = [found.get(other, UNREACHABLE) for found in searches for other in vertices]
        return np.array(cells, np.int16).reshape(len(vertices), len(vertices))
    position, neighbours = _in_sweeping_order(graph)
    rows = np.array([position[vertex] for vertex in vertices], np.intp)
    matrix = np.empty((len(rows), len(rows)), np.int16)
    width = max(1, _CELLS_AT_ONCE // max(1, len(graph)))
    for start in range(0, len(rows), width):
        matrix[start : start + width] = _distances_to(rows[start : start + width], neighbours, rows).T
    return matrix


def _in_tree(tree: nx.Graph, vertices: Sequence[Hashable]) -> Matrix:
    """Walk round the tree. A step down brings all that lies below one nearer, and takes all else one further off."""
    row_of, root = {vertex: row for row, vertex in enumerate(vertices)}, vertices[0]
    walk = [(v, kind == "forward") for u, v, kind in nx.dfs_labeled_edges(tree, root) if kind != "nontree"]
    # In the order of the walk, the wanted vertices below each vertex are one run.
    order, first, last = list[Hashable](), dict[Hashable, int](), dict[Hashable, int]()
    for vertex, is_down in walk:
        (first if is_down else last)[vertex] = len(order)
        order += [vertex] * (is_down and vertex in row_of)
    depth = nx.single_source_shortest_path_length(tree, root)
    hops, columns = np.array([depth[vertex] for vertex in order], np.int32), np.array([first[v] for v in vertices])
    matrix = np.empty((len(vertices),) * 2, np.int16)
    for vertex, is_down in walk:
        if vertex != root:
            hops += 1 if is_down else -1
            hops[first[vertex] : last[vertex]] -= 2 if is_down else -2
        if is_down and vertex in row_of:
            matrix[row_of[vertex]] = np.minimum(hops, VERY_FAR).take(columns)
    return matrix


def distance_matrix(
    graph: nx.Graph, vertices: Sequence[Hashable], *, weighted: bool, scale: float | None = None
) -> np.ndarray:
    """Lengths or hops as floats, with infinity for unreachable. A `scale` makes each length whole, for exact sums."""
    return _by_dijkstra(graph, vertices, LENGTH, scale) if weighted else as_floats(hop_matrix(graph, vertices))


def _by_dijkstra(
    graph: nx.Graph, vertices: Sequence[Hashable], weight: str | None, scale: float | None = None
) -> np.ndarray:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    number = {vertex: index for index, vertex in enumerate(graph)}
    edges = [(number[u], number[v], own[weight] if weight else 1) for u, v, own in graph.edges(data=True)]
    tails, heads, lengths = np.array(edges, float).reshape(-1, 3).T
    lengths = lengths if scale is None else np.rint(lengths * scale)
    links = csr_array((lengths, (tails.astype(np.int32), heads.astype(np.int32))), shape=(len(graph),) * 2)
    rows, copies = np.unique(np.array([number[vertex] for vertex in vertices], np.int32), return_inverse=True)
    width = max(1, _CELLS_AT_ONCE // (8 * len(graph)))
    blocks = (
        dijkstra(links, directed=False, indices=rows[start : start + width]) for start in range(0, len(rows), width)
    )
    matrix = np.concatenate([block[:, rows] for block in blocks])
    # Sums in opposite orders can differ in the last bit.
    matrix = np.minimum(matrix, matrix.T) / (scale or 1)
    return matrix if np.array_equal(copies, np.arange(len(rows))) else matrix.take(copies, 0).take(copies, 1)


def _in_sweeping_order(graph: nx.Graph) -> tuple[dict[Hashable, int], list[list[int]]]:
    """Each vertex's position in a breadth-first order, and the positions of its neighbours."""
    order: dict[Hashable, int] = {}
    for root in graph:
        if root not in order:
            order.update(nx.single_source_shortest_path_length(graph, root))
    position = {vertex: index for index, vertex in enumerate(order)}
    return position, [[position[other] for other in graph[vertex]] for vertex in order]


def _distances_to(sources: np.ndarray, neighbours: list[list[int]], wanted: np.ndarray) -> np.ndarray:
    short = len(neighbours) < UNREACHABLE
    hops = np.full((len(neighbours), len(sources)), UNREACHABLE if short else _NO_PATH, "i2" if short else "i4")
    hops[sources, np.arange(len(sources))] = 0
    unsettled = [bool(adjacent) for adjacent in neighbours]
    sweep = range(len(neighbours))
    while any(unsettled):
        sweep = sweep[::-1]
        for vertex in sweep:
            if not unsettled[vertex]:
                continue
            unsettled[vertex] = False
            through_neighbour = hops[neighbours[vertex]].min(axis=0) + 1
            if (through_neighbour < hops[vertex]).any():
                np.minimum(hops[vertex], through_neighbour, out=hops[vertex])
                for other in neighbours[vertex]:
                    unsettled[other] = True
    found = hops[wanted]
    return found if short else np.where(found == _NO_PATH, UNREACHABLE, np.minimum(found, VERY_FAR))
