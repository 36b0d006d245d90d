"""A tree of sequences with few mutations. Its inner vertices are sequences too.

Samples are added one by one, each where it costs least. Then every branch in turn is cut off and joined to the median
of the edge that suits it best, and Fitch's method chooses all inner sequences anew. Moves that gain nothing are made
too, since they open the way for others.
"""

import itertools

import numpy as np

from graphtomo.model.sequences import MISSING
from graphtomo.runtime.deadline import Deadline

# The edges whose bound is lowest are priced in full. More finds a better place only where many sites are missing.
_PLACES_PRICED = 10
# Fitch's sets are the bits of one number. A site's rarer states past this many are left to the medians.
_MOST_STATES = 63
_SITES_AT_ONCE = 4096


class _Ruler:
    """The distance from one sequence to every vertex. Moving it costs only the sites at which it changes."""

    def __init__(self, labels: np.ndarray) -> None:
        self._by_site = np.ascontiguousarray(labels.T)
        self._origin, self.distances = np.full(labels.shape[1], MISSING, labels.dtype), np.zeros(len(labels), np.int32)

    def move_to(self, sequence: np.ndarray) -> None:
        changed = np.flatnonzero(sequence != self._origin)
        for start in range(0, len(changed), _SITES_AT_ONCE):
            sites = changed[start : start + _SITES_AT_ONCE]
            columns = self._by_site[sites]
            for states, sign in ((self._origin[sites], 1), (sequence[sites], -1)):
                # No label is missing anywhere, so a missing state agrees with none, and is taken off the count.
                agreeing = (columns == states[:, None]).sum(axis=0, dtype=np.int16)
                self.distances += sign * (agreeing - np.count_nonzero(states))
        self._origin = sequence.copy()

    def relabel(self, vertex: int, old: np.ndarray, new: np.ndarray) -> None:
        sites = np.flatnonzero(old != new)
        self._by_site[sites, vertex] = new[sites]
        self.distances[vertex] = np.count_nonzero((new != self._origin) & (self._origin != MISSING))


class Tree:
    """The samples are its leaves, and one is the root. Inner vertices have two children, and edges may have length 0.

    An edge goes by the vertex at its lower end. `labels` has a whole sequence for each vertex.
    """

    def __init__(self, samples: np.ndarray, order: list[int], rng: np.random.Generator) -> None:
        self._samples, self._rng, size = samples, rng, 2 * len(samples) - 2
        # State 1 is each site's commonest.
        self.labels = np.ones((size, samples.shape[1]), samples.dtype)
        self.labels[: len(samples)] = samples.clip(1)
        self.parent, self.lengths = np.arange(size), np.zeros(size, np.int32)
        self._children: list[list[int]] = [[] for _ in range(size)]
        self._ruler, self._root = _Ruler(self.labels), order[0]
        self._link(order[1], order[0])
        for inner, sample in enumerate(order[2:], len(samples)):
            self._join(sample, inner, self._best_edge(sample, self.parent == np.arange(size))[0])

    @property
    def score(self) -> tuple[int, int]:
        """Its length, and then the sum of its distances. None is too short, so a smaller sum is a smaller error."""
        below = (np.arange(len(self.parent)) < len(self._samples)).astype(np.int64)
        for vertex in reversed(self._top_down()[1:]):
            below[self.parent[vertex]] += below[vertex]
        return int(self.lengths.sum()), int(self.lengths @ (below * (len(self._samples) - below)))

    def _link(self, child: int, parent: int) -> None:
        self.parent[child] = parent
        self._children[parent].append(child)
        self.lengths[child] = np.count_nonzero(self.labels[child] != self.labels[parent])

    def _set_label(self, vertex: int, label: np.ndarray) -> None:
        self._ruler.relabel(vertex, self.labels[vertex], label)
        self.labels[vertex] = label

    def _known(self, vertex: int) -> np.ndarray:
        return self._samples[vertex] if vertex < len(self._samples) else self.labels[vertex]

    def _best_edge(self, vertex: int, is_barred: np.ndarray) -> tuple[int, int]:
        """The edge, and the number of sites at which the vertex differs from both of its ends."""
        known = self._known(vertex)
        self._ruler.move_to(known)
        below, above = self._ruler.distances, self._ruler.distances[self.parent]
        # Twice the cost is at least this. Among equal bounds the nearer edges come first, in a random order.
        rank = (
            (below + above - self.lengths).clip(0)
            + 1
            - 1 / (1 + np.minimum(below, above) + self._rng.random(len(below)))
        )
        rank[is_barred] = np.inf
        edges = np.argpartition(rank, min(_PLACES_PRICED, len(rank) - 1))[:_PLACES_PRICED]
        edges = edges[rank[edges] < np.inf]
        if not len(edges):
            return vertex, np.iinfo(np.int32).max
        differs = (self.labels[edges] != known) & (self.labels[self.parent[edges]] != known) & (known != MISSING)
        costs = differs.sum(axis=1)
        best = (costs + self._rng.random(len(costs))).argmin()
        return int(edges[best]), int(costs[best])

    def _join(self, vertex: int, inner: int, edge: int) -> None:
        """Put `inner` on the edge, as the median of its ends and the vertex."""
        known, top = self._known(vertex), int(self.parent[edge])
        self._set_label(inner, np.where(self.labels[edge] == known, known, self.labels[top]))
        self._set_label(vertex, np.where(known == MISSING, self.labels[inner], known))
        self._children[top].remove(edge)
        for child, parent in ((inner, top), (edge, inner), (vertex, inner)):
            self._link(child, parent)

    def _top_down(self) -> list[int]:
        """Depth first, so that the ruler has a short way from each vertex to the next."""
        order, waiting = [], [self._root]
        while waiting:
            order.append(vertex := waiting.pop())
            waiting += self._children[vertex]
        return order

    def _below(self, vertex: int) -> np.ndarray:
        is_below, above = np.arange(len(self.parent)) == vertex, self.parent
        for _ in range(len(above).bit_length() if self._children[vertex] else 0):
            is_below, above = is_below | is_below[above], above[above]
        return is_below

    def regraft_all(self, deadline: Deadline) -> None:
        for vertex in self._top_down()[2:]:
            deadline.check()
            if (inner := int(self.parent[vertex])) == self._root:
                continue
            [sibling], top = set(self._children[inner]) - {vertex}, int(self.parent[inner])
            straight = np.count_nonzero(self.labels[sibling] != self.labels[top])
            if not (saved := self.lengths[vertex] + self.lengths[sibling] + self.lengths[inner] - straight):
                continue
            is_barred = self._below(vertex)
            is_barred[[inner, sibling, self._root]] = True
            edge, cost = self._best_edge(vertex, is_barred)
            if cost <= saved:
                self._children[top].remove(inner)
                self._children[inner].clear()
                self._link(sibling, top)
                self._join(vertex, inner, edge)

    def reroot(self, root: int) -> None:
        """Only what lies below a vertex can be cut off, so each root allows other moves."""
        line = [root]
        while line[-1] != self._root:
            line.append(int(self.parent[line[-1]]))
        for child, parent in itertools.pairwise(line):
            self._children[parent].remove(child)
            self._link(parent, child)
        self._root, self.parent[root], self.lengths[root] = root, root, 0

    def relabel_all(self) -> None:
        """Fitch's method. Where it has a choice, a vertex keeps its parent's state, and else its own."""
        order = self._top_down()
        for start in range(0, self.labels.shape[1], _SITES_AT_ONCE):
            old = self.labels[:, start : start + _SITES_AT_ONCE]
            new = self._fitted(self._samples[:, start : start + _SITES_AT_ONCE], old, order)
            is_better = (new != new[self.parent]).sum(axis=0) <= (old != old[self.parent]).sum(axis=0)
            old[:, is_better] = new[:, is_better]
        self.lengths = np.array(
            [np.count_nonzero(label != self.labels[top]) for label, top in zip(self.labels, self.parent, strict=True)],
            np.int32,
        )
        self._ruler = _Ruler(self.labels)

    def _fitted(self, samples: np.ndarray, old: np.ndarray, order: list[int]) -> np.ndarray:
        states = min(int(samples.max()), _MOST_STATES)
        bit = np.zeros(1 + int(samples.max()), np.min_scalar_type(2**states - 1))
        bit[1 : states + 1] = [1 << index for index in range(states)]
        sets = np.empty(old.shape, bit.dtype)
        sets[: len(samples)] = np.where(bit == 0, bit.dtype.type(2**states - 1), bit)[samples]
        for vertex in reversed(order[1:]):
            if self._children[vertex]:
                one, other = (sets[child] for child in self._children[vertex])
                sets[vertex] = np.where(one & other, one & other, one | other)
        # The root is a leaf, and takes from its one child what it lacks.
        sets[self._root], new = sets[order[1]], old.copy()
        for vertex in order:
            own, above = sets[vertex], new[self.parent[vertex]]
            chosen = above.copy()
            if len(sites := np.flatnonzero(own & bit[above] == 0)):
                lowest = np.log2((own[sites] & ~(own[sites] - 1)).astype(float)).astype(old.dtype) + 1
                chosen[sites] = np.where(own[sites] & bit[old[vertex, sites]], old[vertex, sites], lowest)
            new[vertex] = np.where(samples[vertex], samples[vertex], chosen) if vertex < len(samples) else chosen
        return new
