"""Hop distances in a given graph, for the checker and `measure`. No solver uses this code."""

from collections.abc import Hashable, Sequence

import networkx as nx
import numpy as np

from graphtomo.model.distances import UNREACHABLE, Matrix

_CELLS_AT_ONCE = 2**25
_NO_PATH = 2**30
# A real path may be longer than 16 bits can tell from "unreachable"; it is reported as this.
VERY_FAR = UNREACHABLE - 1


def hop_matrix(graph: nx.Graph, vertices: Sequence[Hashable]) -> Matrix:
    """The distances between `vertices`, by Bellman-Ford from many sources at once.

    Sweeping a breadth-first order up and down settles a tree in two passes, and a sparse network in a few.
    """
    order = _breadth_first_order(graph)
    position = {vertex: index for index, vertex in enumerate(order)}
    neighbours = [[position[other] for other in graph[vertex]] for vertex in order]
    rows = np.array([position[vertex] for vertex in vertices], np.intp)
    matrix = np.empty((len(rows), len(rows)), np.int16)
    width = max(1, _CELLS_AT_ONCE // max(1, len(order)))
    for start in range(0, len(rows), width):
        matrix[start : start + width] = _distances_to(rows[start : start + width], neighbours, rows).T
    return matrix


def _breadth_first_order(graph: nx.Graph) -> list[Hashable]:
    order: dict[Hashable, int] = {}
    for root in graph:
        if root not in order:
            order.update(nx.single_source_shortest_path_length(graph, root))
    return list(order)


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
