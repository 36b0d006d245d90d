"""The paper's classical Algorithms 1 and 2, which test each graph that Grover's search measures."""

import numpy as np

from graphtomo.model.distances import UNMEASURED, UNREACHABLE, Matrix


def shortest_paths_from(adjacency: np.ndarray, origin: int) -> np.ndarray:
    """Algorithm 1. `p[d, j]` says whether a path of length at most d joins `origin` to j, for d < n."""
    n = len(adjacency)
    p = np.zeros((n, n), bool)
    p[0, origin] = True
    for d in range(1, n):
        p[d] = p[d - 1] | adjacency[p[d - 1]].any(axis=0)
    return p


def has_distances(adjacency: np.ndarray, distances: Matrix) -> bool:
    """Algorithm 2. Whether the graph's first vertices have every distance that was measured."""
    n = len(adjacency)
    for origin, row in enumerate(distances.tolist()):
        p = shortest_paths_from(adjacency, origin)
        for j, d in enumerate(row):
            if j == origin or d == UNMEASURED:
                continue
            if p[n - 1, j] if d == UNREACHABLE else (d >= n or p[d - 1, j] or not p[d, j]):
                return False
    return True
