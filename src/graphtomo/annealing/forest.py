"""A first graph for the annealer."""

import numpy as np

from graphtomo.annealing.lanes import FAR
from graphtomo.model.names import edge
from graphtomo.model.numbered import NumberedGraph
from graphtomo.runtime import limits
from graphtomo.runtime.deadline import Deadline

# A new vertex is placed by its readings to this many of the nearest placed ones.
_GUIDES = 8


def grown_forest(measured: np.ndarray, rng: np.random.Generator, deadline: Deadline) -> NumberedGraph:
    """Hang each named vertex, nearest first, where its distances to the placed ones are least wrong.

    `measured` holds a guess at each distance, or `FAR` for none.
    """
    named = len(measured)
    # Each vertex's distance to each placed named one.
    rows = np.full((2 * named, named), FAR, np.int16)
    parent, size = np.arange(named), named
    is_placed, gap = np.zeros(named, bool), FAR + rng.random(named)
    for _ in range(named):
        deadline.check()
        new = int(np.where(is_placed, np.inf, gap).argmin())
        guides = np.flatnonzero(is_placed & (measured[new] < FAR))
        guides = guides[np.argsort(measured[new, guides], kind="stable")[:_GUIDES]]
        if len(guides):
            gaps = measured[new, guides] - rows[:size, guides].astype(np.int32)
            lengths = np.median(gaps, axis=1).astype(int).clip(1)
            errors = abs(gaps - lengths[:, None]).sum(axis=1) + lengths / FAR
            anchor = int(np.where(rows[:size, guides[0]] < FAR, errors, np.inf).argmin())
            chain = [anchor, *range(size, size + lengths[anchor] - 1), new]
            size += len(chain) - 2
            limits.require_at_most(limits.CONSTRUCTED_VERTICES, size, "the number of vertices needed so far")
            if size > len(rows):
                rows = np.vstack([rows, np.full((size, named), FAR, np.int16)])
            parent = np.append(parent, np.zeros(len(chain) - 2, int))
            parent[chain[1:]] = chain[:-1]
            rows[chain] = np.minimum(FAR, rows[anchor] + np.arange(len(chain))[:, None])
        rows[:size, new] = _hops_from(new, parent)
        is_placed[new] = True
        gap = np.minimum(gap, measured[new] + rng.random(named))
    return NumberedGraph(size, frozenset(edge(v, up) for v, up in enumerate(parent.tolist()) if v != up))


def _hops_from(source: int, parent: np.ndarray) -> np.ndarray:
    """In a forest whose roots are their own parents: up to the source's own line of ancestors, then along it."""
    line = [source]
    while parent[line[-1]] != line[-1]:
        line.append(int(parent[line[-1]]))
    along = np.full(len(parent), FAR)
    along[line] = np.arange(len(line))
    reached = np.where(along < FAR, np.arange(len(parent)), parent)
    climbed = (reached != np.arange(len(parent))).astype(int)
    while (further := climbed[reached]).any():
        climbed, reached = climbed + further, reached[reached]
    return np.minimum(FAR, climbed + along[reached])
