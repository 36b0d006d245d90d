"""Graphs with edge lengths, as the search passes them around."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from graphtomo.model.names import Edge, edge
from graphtomo.runtime.deadline import Deadline

# (a, b, start, end): that part of a shortest path from a to b.
Segment = tuple[int, int, float, float]
Link = tuple[int, int, float]

# Lengths that differ by less than this share of the longest distance count as equal.
PRECISION = 1e-12
# Among whole numbers, whose sums are exact, only those that differ by less than this do.
_WHOLE_PRECISION = 2.0**-16
_STEPS_BETWEEN_CHECKS = 2**22


def noise_of(distances: np.ndarray) -> float:
    longest = float(distances.max(initial=0, where=distances < np.inf))
    is_coarse = PRECISION * longest > _WHOLE_PRECISION and (distances == np.floor(distances)).all()
    return max(_WHOLE_PRECISION, PRECISION / 100 * longest) if is_coarse else PRECISION * longest


@dataclass(frozen=True)
class Shape:
    """Vertices 0 to `named` - 1 are named, and the others hidden. It has not been through the checker yet."""

    named: int
    size: int
    lengths: dict[Edge, float]

    @classmethod
    def tidied(cls, named: int, links: Iterable[Link], shortest: float = 0.0) -> Self:
        """Without hidden vertices of degree 2 or less, and with links up to `shortest` contracted."""
        links = list(links)
        merged: dict[int, int] = {}

        def vertex(u: int) -> int:
            while u in merged:
                u = merged[u]
            return u

        for u, v, length in sorted(links, key=lambda link: link[2]):
            kept, gone = edge(vertex(u), vertex(v))
            if length <= shortest and gone >= named and gone != kept:
                merged[gone] = kept
        adjacent: dict[int, dict[int, float]] = {v: {} for v in range(named)}

        def join(u: int, v: int, length: float) -> None:
            if u != v and length < adjacent.setdefault(u, {}).get(v, math.inf):
                adjacent[u][v] = adjacent.setdefault(v, {})[u] = length

        for u, v, length in links:
            join(vertex(u), vertex(v), length)
        waiting = list(adjacent)
        while waiting:
            if (v := waiting.pop()) >= named and v in adjacent and len(adjacent[v]) <= 2:
                ends = adjacent.pop(v)
                for other in ends:
                    del adjacent[other][v]
                if len(ends) == 2:
                    join(min(ends), max(ends), sum(ends.values()))
                waiting += ends
        number = {v: index for index, v in enumerate(sorted(adjacent))}
        return cls(
            named, len(number), {(number[u], number[v]): adjacent[u][v] for u in adjacent for v in adjacent[u] if u < v}
        )

    @classmethod
    def of_parts(cls, named: int, parts: Iterable[tuple[np.ndarray, "Shape"]]) -> Self:
        """Each part comes with the numbers that its named vertices have in the whole."""
        links, size = list[Link](), named
        for vertices, part in parts:
            number = [*vertices.tolist(), *range(size, size + part.size - part.named)]
            links += [(number[u], number[v], length) for u, v, length in part.links()]
            size += part.size - part.named
        return cls.tidied(named, links)

    @property
    def total(self) -> float:
        return math.fsum(self.lengths.values())

    def links(self) -> list[Link]:
        return [(u, v, length) for (u, v), length in self.lengths.items()]

    def sparse(self) -> Any:
        """For SciPy's searches. Its older releases take only 32-bit indices."""
        from scipy.sparse import csr_array

        tails, heads, lengths = np.array(self.links(), float).reshape(-1, 3).T
        return csr_array((lengths, (tails.astype(np.int32), heads.astype(np.int32))), shape=(self.size,) * 2)

    def paths(self, deadline: Deadline | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The distances between named vertices, and from each of them, every vertex's predecessor on its path."""
        from scipy.sparse.csgraph import dijkstra

        graph = self.sparse()
        distances, before = np.empty((self.named, self.named)), np.empty((self.named, self.size), np.int32)
        batch = max(1, _STEPS_BETWEEN_CHECKS // (self.size + len(self.lengths)))
        for start in range(0, self.named, batch):
            if start and deadline is not None:
                deadline.check()
            rows = np.arange(start, min(start + batch, self.named))
            found, before[rows] = dijkstra(graph, directed=False, indices=rows, return_predecessors=True)
            distances[rows] = found[:, : self.named]
        return np.minimum(distances, distances.T), before


def chain_to(before: np.ndarray | Mapping[int, np.ndarray], a: int, b: int) -> list[int]:
    """The vertices of the path from b back to a, from the second result of `Shape.paths`."""
    chain = [b]
    while chain[-1] != a:
        chain.append(int(before[a][chain[-1]]))
    return chain
