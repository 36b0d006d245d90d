"""Closes the gap between one piece's bounds, from above and from below."""

import numpy as np

from graphtomo.errors import TooLargeError
from graphtomo.exact.above.construction import Construction
from graphtomo.exact.below.slots import CliqueSearch
from graphtomo.exact.encoding import Encoding
from graphtomo.exact.kernels import Kernels
from graphtomo.exact.numbered import NumberedGraph, Slot
from graphtomo.exact.pieces import Piece
from graphtomo.exact.sat import Verdict
from graphtomo.runtime.deadline import Deadline

# Work for each unit of effort. It is counted in moves, never in seconds, so that a seed repeats a search.
_SWAPS_PER_SLOT = 4
_REBUILDS_PER_VERTEX = 0.25
_ENCODED_CELLS = 100_000


class PieceSearch:
    """`lower` hidden vertices are proved necessary, and `upper` are enough."""

    def __init__(self, piece: Piece, seed: np.random.SeedSequence, kernels: Kernels) -> None:
        self.piece = piece
        self._kernels = kernels
        self._clique_rng, self._construction_rng = map(np.random.default_rng, seed.spawn(2))
        self._clique: CliqueSearch | None = None
        self._construction: Construction | None = None
        self._from_sat: NumberedGraph | None = None
        self._refuted_below = 0
        self._encoding: Encoding | None = None
        self._encoded: tuple[int, int] | None = None

    def construct(self, deadline: Deadline) -> None:
        self._construction = Construction(self.piece, self._kernels, self._construction_rng, deadline)

    def bound(self, deadline: Deadline) -> None:
        self._clique = self._clique or CliqueSearch(self.piece, self._kernels, self._clique_rng, deadline)

    @property
    def pins(self) -> list[Slot]:
        return [] if self._clique is None else self._clique.graph.named(self.piece, self._clique.chosen)

    @property
    def _pin_count(self) -> int:
        return 0 if self._clique is None else len(self._clique.chosen)

    @property
    def lower(self) -> int:
        return max(self._pin_count, self._refuted_below)

    @property
    def upper(self) -> int:
        assert self._construction is not None
        if self._from_sat is None:
            return self._construction.hidden
        return min(self._construction.hidden, self._from_sat.size - self.piece.size)

    def graph(self) -> NumberedGraph:
        assert self._construction is not None
        if self._from_sat is not None and self.upper < self._construction.hidden:
            return self._from_sat
        return self._construction.graph()

    def shrink(self, effort: int, goal: int, deadline: Deadline) -> None:
        assert self._construction is not None
        moves = int(effort * (1 + _REBUILDS_PER_VERTEX * self._construction.hidden))
        self._construction.improve(moves, goal, deadline)

    def tighten(self, effort: int, upper: int, wanted: int | None, deadline: Deadline) -> None:
        """Raise the lower bound towards `upper`. SAT may find a smaller graph instead.

        `wanted` is a number of hidden vertices that would be good enough, if there is one.
        """
        assert self._clique is not None
        self._clique.improve(effort * _SWAPS_PER_SLOT * len(self._clique.graph.pair), upper, deadline)
        while self.lower < upper:
            # Cliques are nearly tight on full data. On partial data the construction is the better guess.
            hidden = self.lower if self.piece.settled else upper - 1
            if wanted is not None and not self.piece.settled and self.lower <= wanted < upper:
                hidden = wanted
            verdict = self._ask_sat(hidden, effort, deadline)
            if verdict is Verdict.UNSATISFIABLE:
                self._refuted_below = hidden + 1
            elif verdict is Verdict.SATISFIABLE:
                assert self._encoding is not None
                self._from_sat = self._encoding.graph()
            if verdict is not Verdict.UNSATISFIABLE or hidden == wanted:
                break

    def _ask_sat(self, hidden: int, effort: int, deadline: Deadline) -> Verdict:
        question = (hidden, self._pin_count)
        if self._encoded != question:
            if self._encoding_cells(hidden) > effort * _ENCODED_CELLS:
                return Verdict.UNDECIDED
            self._encoded, self._encoding = question, None
            try:
                self._encoding = Encoding(self.piece, hidden, self.pins, deadline)
            except TooLargeError:
                return Verdict.UNDECIDED
        return Verdict.UNDECIDED if self._encoding is None else self._encoding.sat.decide(slices=effort)

    def _encoding_cells(self, hidden: int) -> int:
        """Roughly the number of clauses. An unpinned vertex can be next to anything, at any distance."""
        piece = self.piece
        size, unpinned = piece.size + hidden, hidden - self._pin_count
        depth = int(piece.pairs[:, 2].max())
        return piece.size * size * (10 + unpinned * depth) + piece.slot_count * (4 + unpinned) ** 2
