"""The compact oracle, with hidden vertices pinned to conflicting slots."""

import itertools
from dataclasses import replace

import numpy as np

from graphtomo.exact.below.slots import many_slots
from graphtomo.exact.metric import Metric, ShortcutError, analyse
from graphtomo.exact.pieces import whole_piece
from graphtomo.model.distances import UNMEASURED, UNREACHABLE
from graphtomo.model.numbered import Slot
from graphtomo.model.problem import Problem
from graphtomo.quantum.oracles.compact import CompactOracle
from graphtomo.quantum.oracles.preprocessing import OpenEdges, settle_edges


class PinnedOracle(CompactOracle):
    """Marks the graphs that fit and whose i-th hidden vertex fills the i-th slot. Each class has such a labelling.

    A pinned vertex has known distances, like a named one, so preprocessing can settle its edges too. The slots come
    from a local search with a number of moves that is linear in theirs: no SAT call, and no graph built first.
    """

    def _settled_edges(self) -> OpenEdges | None:
        problem, deadline = self.problem, self._deadline
        if problem.allowed_edges is not None:
            return super()._settled_edges()
        try:
            metric = analyse(problem, deadline)
        except ShortcutError:
            return None
        pins = many_slots(whole_piece(metric), deadline)
        if len(pins) > self.interchangeable:
            return None
        self.interchangeable -= len(pins)
        return settle_edges(_restricted(problem, self.size, metric, pins), self.size, deadline)


def _restricted(problem: Problem, size: int, metric: Metric, pins: list[Slot]) -> Problem:
    """The problem in which every vertex is named, and each pinned one is measured from the ends of its slot."""
    named = len(problem.names)
    least, most = np.ones((size, size), np.int16), np.full((size, size), UNREACHABLE, np.int16)
    least[:named, :named], most[:named, :named] = problem.bounds
    for vertex, (a, b, step) in enumerate(pins, named):
        room = int(metric.upper[a, b] - metric.lower[a, b])
        for end, hops in ((a, step), (b, int(metric.upper[a, b]) - step)):
            least[end, vertex] = least[vertex, end] = max(1, hops - room)
            most[end, vertex] = most[vertex, end] = hops
    np.fill_diagonal(least, 0)
    np.fill_diagonal(most, 0)
    return replace(
        problem,
        names=problem.vertex_names(size),
        matrix=np.where(least == most, least, UNMEASURED),
        ranges=(least, most),
        allowed_edges=frozenset(itertools.combinations(range(size), 2)),
    )
