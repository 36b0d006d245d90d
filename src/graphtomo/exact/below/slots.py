"""The lower bound: slots that pairwise cannot be one vertex, each of which needs a hidden vertex."""

from dataclasses import dataclass

import numpy as np

from graphtomo.exact.below import slot_swaps
from graphtomo.exact.kernels import Kernels
from graphtomo.exact.numbered import Slot
from graphtomo.exact.pieces import Piece
from graphtomo.runtime.deadline import Deadline

# Any subset of the slots gives a valid bound, so a huge piece makes do with some of them.
_MOST_SLOTS = 25_000
_MOST_CELLS = 100_000_000
_MOST_COMPATIBILITIES = 20_000_000
_CELLS_AT_ONCE = 2**20


@dataclass(frozen=True)
class SlotGraph:
    """A piece's slots, and which of them could be one vertex."""

    pair: np.ndarray
    step: np.ndarray
    starts: np.ndarray
    compatible: np.ndarray

    def neighbours(self, slot: int) -> np.ndarray:
        return self.compatible[self.starts[slot] : self.starts[slot + 1]]

    def named(self, piece: Piece, numbers: np.ndarray) -> list[Slot]:
        numbers = np.sort(numbers)
        ends = piece.pairs[self.pair[numbers], :2].tolist()
        return [(a, b, step) for (a, b), step in zip(ends, self.step[numbers].tolist(), strict=True)]


def slot_graph(piece: Piece, deadline: Deadline) -> SlotGraph:
    pair, step = _distinct_slots(piece, deadline)
    a, b, distance = piece.pairs[pair].T
    from_a, from_b = step.astype(np.int16), (distance - step).astype(np.int16)
    counts, found = [np.zeros(1, np.int64)], [np.empty(0, np.int32)]
    batch = max(1, _CELLS_AT_ONCE // max(piece.size, len(pair)))
    for start in range(0, len(pair), batch):
        deadline.check()
        least = _least_distances(piece, pair[start : start + batch], step[start : start + batch])
        fits = (np.take(least, a, axis=1) <= from_a) & (np.take(least, b, axis=1) <= from_b)
        np.fill_diagonal(fits[:, start:], False)
        counts.append(np.count_nonzero(fits, axis=1))
        found.append((np.flatnonzero(fits) % len(pair)).astype(np.int32))
        if sum(map(len, found)) > _MOST_COMPATIBILITIES:
            break
    starts, compatible = np.concatenate(counts).cumsum(), np.concatenate(found)
    done = len(starts) - 1
    if done < len(pair):
        inside = compatible < done
        starts, compatible = np.searchsorted(np.flatnonzero(inside), starts), compatible[inside]
    return SlotGraph(pair[:done], step[:done], starts, compatible)


def _least_distances(piece: Piece, pair: np.ndarray, step: np.ndarray) -> np.ndarray:
    """How far each slot must be from each terminal. This row alone decides what the slot conflicts with."""
    a, b, distance = piece.pairs[pair].T
    from_a, from_b = step.astype(np.int16)[:, None], (distance - step).astype(np.int16)[:, None]
    return np.maximum(piece.lower[a] - from_a, piece.lower[b] - from_b)


def _distinct_slots(piece: Piece, deadline: Deadline) -> tuple[np.ndarray, np.ndarray]:
    """The slots that no terminal could fill, and of those with equal rows only one.

    In a tree-like part every path over a vertex gives it the same row, so that part shrinks to its vertices.
    """
    # Where there is no room for every pair, take a sample that leans towards the short ones.
    order = np.argsort(piece.pairs[:, 2] * np.random.default_rng(0).random(len(piece.pairs)))
    order = order[(piece.pairs[order, 2] - 1).cumsum() <= max(_MOST_SLOTS, _MOST_CELLS // max(100, piece.size))]
    inner = piece.pairs[order, 2] - 1
    pair = np.repeat(order, inner)
    step = 1 + np.arange(len(pair)) - np.repeat(inner.cumsum() - inner, inner)
    kept: dict[bytes, int] = {}
    batch = max(1, _CELLS_AT_ONCE // max(64, piece.size))
    for start in range(0, len(pair), batch):
        deadline.check()
        least = _least_distances(piece, pair[start : start + batch], step[start : start + batch])
        for index in np.flatnonzero(least.min(axis=1) > 0).tolist():
            kept.setdefault(least[index].tobytes(), start + index)
        if len(kept) >= _MOST_SLOTS:
            break
    chosen = np.fromiter(kept.values(), np.intp)[:_MOST_SLOTS]
    return pair[chosen], step[chosen]


def greedy_clique(graph: SlotGraph) -> np.ndarray:
    """Take the slots with the fewest compatible ones first."""
    blocked = np.zeros(len(graph.pair), bool)
    chosen = []
    for slot in np.argsort(np.diff(graph.starts), kind="stable").tolist():
        if not blocked[slot]:
            chosen.append(slot)
            blocked[graph.neighbours(slot)] = True
    return np.array(chosen, np.int32)


def greedy_slots(piece: Piece, deadline: Deadline) -> list[Slot]:
    graph = slot_graph(piece, deadline)
    return graph.named(piece, greedy_clique(graph))


class CliqueSearch:
    """A growing set of conflicting slots: greedy at first, then by local search."""

    def __init__(self, piece: Piece, kernels: Kernels, rng: np.random.Generator, deadline: Deadline) -> None:
        self.graph = slot_graph(piece, deadline)
        self._kernels, self._rng = kernels, rng
        self.chosen = greedy_clique(self.graph)
        self._selection: slot_swaps.Selection | None = None

    def improve(self, moves: int, goal: int, deadline: Deadline) -> None:
        if not len(self.chosen):
            return
        if self._selection is None:
            self._selection = slot_swaps.start_selection(self.graph.starts, self.graph.compatible, self.chosen)
        best = np.empty(len(self.graph.pair), np.int32)
        for kernel, batch in self._kernels.batches("swap_slots", moves, deadline):
            size = kernel(self._selection, best, len(self.chosen), goal, batch, self._rng)
            if size > len(self.chosen):
                self.chosen = best[:size].copy()
            if size >= goal:
                return
