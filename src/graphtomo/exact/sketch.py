"""Numbered graphs, as the engine passes them around."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from graphtomo.distances import UNREACHABLE, Matrix
from graphtomo.problem import Edge

# (a, b, i): step i on a shortest path from a to b.
Slot = tuple[int, int, int]


@dataclass(frozen=True)
class Sketch:
    """A graph on vertices 0 to size - 1, named ones first. It has not been through the checker yet."""

    size: int
    edges: frozenset[Edge]

    def adjacency(self) -> list[set[int]]:
        neighbours: list[set[int]] = [set() for _ in range(self.size)]
        for u, v in self.edges:
            neighbours[u].add(v)
            neighbours[v].add(u)
        return neighbours

    def toggled(self, pair: Edge) -> "Sketch":
        return Sketch(self.size, self.edges ^ {pair})

    def with_spares(self, size: int) -> "Sketch":
        """Grow to `size` vertices. Leaves on the first vertex change no distance."""
        return Sketch(size, self.edges | {(0, spare) for spare in range(self.size, size)})


def edge_array(edges: Iterable[Edge]) -> np.ndarray:
    return np.array(sorted(edges), np.int32).reshape(-1, 2)


def shortest_paths(size: int, edges: np.ndarray, lengths: np.ndarray | None, sources: np.ndarray) -> Matrix:
    """One row of distances for each source. `lengths=None` counts hops."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    weights = np.ones(len(edges)) if lengths is None else lengths.astype(float)
    graph = csr_array((weights, (edges[:, 0], edges[:, 1])), shape=(size, size))
    return np.minimum(dijkstra(graph, directed=False, indices=sources), UNREACHABLE).astype(np.int16)
