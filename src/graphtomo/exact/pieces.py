"""Splits a problem into pieces that share no hidden vertex, so that their minima add up."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from graphtomo.exact.metric import Metric
from graphtomo.model.distances import Matrix
from graphtomo.model.names import Edge, edge
from graphtomo.model.numbered import NumberedGraph
from graphtomo.runtime.deadline import Deadline

# Splitting compares every two pairs. With more than this many, nearly all are linked anyway.
_MOST_PAIRS_TO_SPLIT = 20_000


@dataclass(frozen=True, eq=False)
class Piece:
    """Pairs that each need a path, and the bounds that no path may undercut.

    Everything here counts vertices locally: terminals first, hidden vertices after them.
    """

    terminals: np.ndarray
    """The problem's number for each terminal."""
    lower: Matrix
    upper: Matrix
    pairs: np.ndarray
    """Rows (a, b, distance), with a distance of 2 or more."""
    fixed_edges: frozenset[Edge]
    """Pairs at distance 1. A piece that is `settled` has no use for them, and leaves them out."""
    settled: bool
    """Whether all distances between terminals are known. Paths then run through hidden vertices only."""

    @property
    def size(self) -> int:
        return len(self.terminals)

    @cached_property
    def slot_count(self) -> int:
        return int(self.pairs[:, 2].sum()) - len(self.pairs)

    def restricted_to(self, pair_numbers: np.ndarray) -> "Piece":
        """The piece that asks for some of these pairs only. This one must be settled."""
        pairs = self.pairs[pair_numbers]
        ends, local = np.unique(pairs[:, :2], return_inverse=True)
        pairs[:, :2] = local.reshape(-1, 2)
        distances = self.upper[np.ix_(ends, ends)]
        return Piece(self.terminals[ends], distances, distances, pairs, frozenset(), settled=True)


def whole_piece(metric: Metric, *, hidden_vertices: bool = True) -> Piece:
    settled = hidden_vertices and metric.is_complete
    pairs = metric.essential[metric.essential[:, 2] > 1]
    fixed = frozenset() if settled else metric.unit_edges
    return Piece(np.arange(len(metric.upper)), metric.lower, metric.upper, pairs, fixed, settled)


def split(whole: Piece, deadline: Deadline) -> list[Piece]:
    """Group the pairs whose paths could share a vertex. Cut vertices and tree-like parts fall out of this."""
    if not whole.settled or len(whole.pairs) > _MOST_PAIRS_TO_SPLIT:
        return [whole]
    waiting = np.arange(len(whole.pairs))
    pieces = []
    while len(waiting):
        group, waiting = [waiting[0]], waiting[1:]
        others = whole.pairs[waiting].T.astype(np.intp)
        for number in group:
            deadline.check()
            linked = _could_meet(whole.upper, whole.pairs[number], others)
            if linked.any():
                group.extend(waiting[linked])
                waiting, others = waiting[~linked], others[:, ~linked]
        pieces.append(whole.restricted_to(np.sort(group)))
    return pieces


def _could_meet(distances: Matrix, pair: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Two shortest paths can share a vertex only if swapping their ends there shortens nothing."""
    a, b, length = pair
    p, q, other_lengths = others
    from_a, from_b = distances[a], distances[b]
    ap, aq, bp, bq = from_a[p], from_a[q], from_b[p], from_b[q]
    total = length + other_lengths
    inside = np.maximum(np.maximum(ap, aq), np.maximum(bp, bq)) <= total - 2
    return inside & (ap + bq <= total) & (aq + bp <= total)


def assemble(
    named_count: int, fixed_edges: frozenset[Edge], parts: Iterable[tuple[Piece, NumberedGraph]]
) -> NumberedGraph:
    """Join the graphs of the pieces, numbering their hidden vertices one piece after another."""
    size, edges = named_count, set(fixed_edges)
    for piece, graph in parts:
        hidden = graph.size - piece.size
        number = [*piece.terminals.tolist(), *range(size, size + hidden)]
        edges.update(edge(number[u], number[v]) for u, v in graph.edges)
        size += hidden
    return NumberedGraph(size, frozenset(edges))
