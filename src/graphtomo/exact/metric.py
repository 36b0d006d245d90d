"""What the measurements imply before any search: bounds on every pair, and the pairs that need a path."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphtomo.exact.numbered import shortest_paths
from graphtomo.model.distances import UNMEASURED, UNREACHABLE, Matrix
from graphtomo.model.problem import Edge, Problem
from graphtomo.runtime.deadline import Deadline

# Floyd-Warshall on 16-bit rows beats Dijkstra on a small matrix, or with one pair in this many measured.
_FLOYD_VERTICES = 500
_FLOYD_DENSITY = 100


class ShortcutError(Exception):
    """Measurements along `path` add up to less than the one between its ends, so no graph fits."""

    def __init__(self, path: list[int]) -> None:
        self.path = path


@dataclass(frozen=True)
class Metric:
    measured: Matrix
    """The problem's matrix, with each required edge as a distance of 1."""
    lower: Matrix
    upper: Matrix
    """Every graph that fits has its named distances between `lower` and `upper`."""
    essential: np.ndarray
    """Rows (a, b, distance) with no named vertex known to lie between a and b. Paths for these suffice."""

    @property
    def is_complete(self) -> bool:
        """Whether every distance between named vertices is known, so that the bounds are the distances."""
        return self.lower is self.upper

    @cached_property
    def unit_edges(self) -> frozenset[Edge]:
        return frozenset((a, b) for a, b, _ in self.essential[self.essential[:, 2] == 1].tolist())


def analyse(problem: Problem, deadline: Deadline) -> Metric:
    """Raises `ShortcutError` exactly when no graph fits, given any number of vertices and any edges."""
    measured = _with_required_edges(problem)
    if measured.min() != UNMEASURED:
        return Metric(measured, measured, measured, _essential_pairs(measured, deadline))
    upper = _upper_bounds(measured, deadline)
    return Metric(measured, _lower_bounds(measured, upper, deadline), upper, _essential_pairs(upper, deadline))


def _with_required_edges(problem: Problem) -> Matrix:
    if not problem.required_edges:
        return problem.matrix
    measured = problem.matrix.copy()
    for u, v in sorted(problem.required_edges):
        if measured[u, v] not in (1, UNMEASURED):
            raise ShortcutError([u, v])
        measured[u, v] = measured[v, u] = 1
    return measured


def _essential_pairs(distances: Matrix, deadline: Deadline) -> np.ndarray:
    """Take each vertex's nearest uncovered partner, and cover all that lie behind it.

    Checking the triangle inequality through these partners alone checks it for the whole matrix.
    """
    rows = [np.empty((0, 3), np.int32)]
    for a, row in enumerate(distances):
        deadline.check()
        uncovered = row != UNREACHABLE
        uncovered[a] = False
        partners = []
        while uncovered.any():
            nearest = row[uncovered].min()
            ring = np.flatnonzero(uncovered & (row == nearest))
            through_ring = distances[ring].min(axis=0) + nearest
            if (through_ring < row).any():
                c = int((through_ring < row).argmax())
                raise ShortcutError([a, int(ring[distances[ring, c].argmin()]), c])
            uncovered &= through_ring != row
            partners.append(ring[ring > a])
        if partners:
            b = np.concatenate(partners)
            rows.append(np.column_stack([np.full(len(b), a), b, row[b]]).astype(np.int32))
    return np.concatenate(rows)


def _upper_bounds(measured: Matrix, deadline: Deadline) -> Matrix:
    """Shortest paths over the measured pairs."""
    found = []
    for a, row in enumerate(measured):
        deadline.check()
        partners = np.flatnonzero((row[:a] > 0) & (row[:a] != UNREACHABLE))
        found.append(np.column_stack([np.full(len(partners), a), partners]))
    pairs = np.concatenate(found)
    lengths = measured[pairs[:, 0], pairs[:, 1]]
    if len(measured) <= _FLOYD_VERTICES or len(pairs) * _FLOYD_DENSITY > measured.size:
        upper = np.where(measured == UNMEASURED, UNREACHABLE, measured).astype(np.int16)
        for via in range(len(upper)):
            deadline.check()
            np.minimum(upper, upper[:, via, None] + upper[via], out=upper)
    else:
        upper = np.empty_like(measured)
        for sources, rows in shortest_paths(len(measured), pairs, len(measured), deadline, lengths=lengths):
            upper[sources] = rows
    for a, row in enumerate(measured):
        for b in np.flatnonzero(upper[a] < row)[:1].tolist():
            raise ShortcutError(_measured_path(measured, upper, a, b))
    return upper


def _measured_path(measured: Matrix, upper: Matrix, a: int, b: int) -> list[int]:
    path = [a]
    while (here := path[-1]) != b:
        onward = np.flatnonzero((measured[here] > 0) & (measured[here] + upper[b] == upper[here, b]))
        path.append(int(onward[measured[here, onward].argmax()]))
    return path


def _lower_bounds(measured: Matrix, upper: Matrix, deadline: Deadline) -> Matrix:
    """If r-q is measured, p is at least that far from q, less p's greatest distance from r."""
    lower = np.zeros_like(measured)
    for q, row in enumerate(measured):
        deadline.check()
        partners = np.flatnonzero(row > 0)
        lower[q] = (row[partners, None] - upper[partners]).max(axis=0, initial=1)
        lower[q, :q] = lower[:q, q] = np.maximum(lower[q, :q], lower[:q, q])
        lower[q, q] = 0
    return lower
