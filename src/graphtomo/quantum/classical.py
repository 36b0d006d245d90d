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


def has_distances(adjacency: np.ndarray, distances: Matrix, most: Matrix | None = None) -> bool:
    """Algorithm 2. Whether the graph's first vertices have every distance that was measured.

    With `most`, each distance may be anywhere from its entry in `distances` to its entry there.
    """
    n = len(adjacency)
    least = np.abs(distances)
    most = np.where(distances == UNMEASURED, UNREACHABLE, distances) if most is None else most
    named = np.arange(len(distances))
    for origin in named.tolist():
        p = shortest_paths_from(adjacency, origin)
        too_near = (least[origin] > 0) & p[np.minimum(least[origin], n) - 1, named]
        too_far = (most[origin] < UNREACHABLE) & ~p[np.minimum(most[origin], n - 1), named]
        if (too_near | too_far).any():
            return False
    return True
