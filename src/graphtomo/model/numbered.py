"""Numbered graphs, as the solvers pass them around."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from graphtomo.model.distances import UNREACHABLE, Matrix
from graphtomo.model.names import Edge
from graphtomo.runtime.deadline import Deadline

# (a, b, i): step i on a shortest path from a to b.
Slot = tuple[int, int, int]

_STEPS_BETWEEN_CHECKS = 2**20


@dataclass(frozen=True)
class NumberedGraph:
    """A graph on vertices 0 to size - 1, named ones first. It has not been through the checker yet."""

    size: int
    edges: frozenset[Edge]

    def adjacency(self) -> list[set[int]]:
        neighbours: list[set[int]] = [set() for _ in range(self.size)]
        for u, v in self.edges:
            neighbours[u].add(v)
            neighbours[v].add(u)
        return neighbours

    def toggled(self, pair: Edge) -> "NumberedGraph":
        return NumberedGraph(self.size, self.edges ^ {pair})

    def with_spares(self, size: int) -> "NumberedGraph":
        """Grow to `size` vertices. Leaves on the first vertex change no distance."""
        return NumberedGraph(size, self.edges | {(0, spare) for spare in range(self.size, size)})


def edge_array(edges: Iterable[Edge]) -> np.ndarray:
    return np.array(sorted(edges), np.int32).reshape(-1, 2)


def shortest_paths(
    size: int, edges: np.ndarray, source_count: int, deadline: Deadline, *, lengths: np.ndarray | None = None
) -> Iterator[tuple[np.ndarray, Matrix]]:
    """Yield (sources, a row of distances for each) for the first vertices. Without `lengths`, count hops."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    weights = np.ones(len(edges)) if lengths is None else lengths.astype(float)
    # Older releases of SciPy search only with 32-bit indices.
    graph = csr_array((weights, tuple(edges.T.astype(np.int32))), shape=(size, size))
    batch = max(1, _STEPS_BETWEEN_CHECKS // (size + len(edges)))
    for start in range(0, source_count, batch):
        deadline.check()
        sources = np.arange(start, min(start + batch, source_count))
        yield sources, np.minimum(dijkstra(graph, directed=False, indices=sources), UNREACHABLE).astype(np.int16)


# The name that earlier releases gave it.
Sketch = NumberedGraph
