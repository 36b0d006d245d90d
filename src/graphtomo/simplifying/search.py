"""A tree for sequences or for a table, and then its cycles."""

import contextlib
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import numpy as np

from graphtomo.lengths.metric import closure, linked_parts
from graphtomo.lengths.shape import Link, Shape, noise_of
from graphtomo.lengths.targets import Distances, fitting_tree
from graphtomo.model.names import edge
from graphtomo.model.options import Progress
from graphtomo.model.phrases import counted
from graphtomo.model.sequences import MISSING, differences
from graphtomo.runtime.deadline import EARLY_STOPS, Deadline
from graphtomo.simplifying.cycles import Judges, cost, refitted, with_cycles
from graphtomo.simplifying.joining import joined_tree
from graphtomo.simplifying.parsimony import Tree

# The tree search visits about this many samples in all, so small data get many passes and fresh starts. Large data
# get passes until so many in a row gain nothing. It is counted in work, so that a seed repeats a search.
_VISITS, _STALE_PASSES = 2400, 2
# The tree gets this share of the time, and the cycles the rest.
_TREE_SHARE = 0.8
# An edge shorter than this share of a table's mean error is an accident of that error.
_SHORTEST_EDGE = 0.25
# Fitted lengths get this many decimals more than the data have.
_FURTHER_DECIMALS = 1


@dataclass
class Simple:
    """It has not been through the checker yet."""

    shape: Shape
    vertex: np.ndarray
    """The vertex of each sample. They are numbered in the order of their first samples."""
    labels: np.ndarray | None = None
    """The sequence of each vertex."""
    stopped_by: str | None = None

    def add_cycles(self, graphs: Iterator[Shape], most: int | None, deadline: Deadline) -> None:
        try:
            for graph in itertools.islice(graphs, most):
                self.shape = graph
        except EARLY_STOPS as stop:
            self.stopped_by = deadline.describe(stop)


def of_sequences(
    states: np.ndarray, cycles: int | None, seed: int, deadline: Deadline, progress: Progress | None
) -> Simple:
    rng, firsts = np.random.default_rng(seed), dict[bytes, int]()
    kept, distinct = np.unique(
        [firsts.setdefault(row.tobytes(), at) for at, row in enumerate(states)], return_inverse=True
    )
    samples = states[kept]
    if len(samples) == 1 or not samples.size:
        return Simple(Shape(1, 1, {}), distinct, samples[:1].clip(1))
    found = _shortest_tree(samples, rng, deadline.within(_TREE_SHARE * deadline.remaining), progress)
    labels = found.labels
    assert labels is not None
    chosen = Judges.chosen(found.shape.named, rng)
    apart = differences(samples[np.unique(found.vertex, return_index=True)[1][chosen]]).astype(float)
    judges = Judges.of(chosen, apart, apart)
    graphs = with_cycles(
        found.shape, judges, lambda ends: differences(labels[ends]), lambda graph: graph, rng, deadline
    )
    found.add_cycles(graphs, cycles, deadline)
    found.vertex = found.vertex[distinct]
    return found


def _shortest_tree(
    samples: np.ndarray, rng: np.random.Generator, deadline: Deadline, progress: Progress | None
) -> Simple:
    fewest, passes = int((samples.max(axis=0).astype(int) - 1).clip(0).sum()), _VISITS // len(samples)
    tree, stale, stopped_by = Tree(samples, _nearest_first(samples), rng), 0, None
    if deadline.remaining:
        tree.relabel_all()
    best = tree.score, tree.parent.copy(), tree.labels.copy()
    try:
        # With one mutation for each state, no tree is shorter.
        while best[0][0] > fewest and (passes > 0 or stale < _STALE_PASSES):
            if progress is not None:
                progress(f"the shortest tree so far has {counted(best[0][0], 'mutation')}")
            if stale > _STALE_PASSES:
                tree = Tree(samples, rng.permutation(len(samples)).tolist(), rng)
            before, passes = tree.lengths.sum(), passes - 1
            tree.reroot(int(rng.integers(len(samples))))
            tree.regraft_all(deadline)
            tree.relabel_all()
            score = tree.score
            stale = 0 if score[0] < before or stale > _STALE_PASSES else stale + 1
            if score < best[0]:
                best = score, tree.parent.copy(), tree.labels.copy()
    except EARLY_STOPS as stop:
        stopped_by = deadline.describe(stop)
    return _contracted(len(samples), *best[1:], stopped_by)


def _nearest_first(samples: np.ndarray) -> list[int]:
    """The order in which a spanning tree grows. A missing site counts as a little way off, so such samples wait."""
    apart, lacking = differences(samples), np.count_nonzero(samples == MISSING, axis=1)
    waits = lacking * float(apart.mean()) / samples.shape[1]
    order, gap = [int(lacking.argmin())], np.full(len(samples), np.inf)
    while len(order) < len(samples):
        waits[order[-1]] = np.inf
        gap = np.minimum(gap, apart[order[-1]])
        order.append(int((gap + waits).argmin()))
    return order


def _contracted(samples: int, parent: np.ndarray, labels: np.ndarray, stopped_by: str | None) -> Simple:
    """Without the edges of length 0. A vertex goes by the lowest number in it, which is a sample's if it has one."""
    lengths = [np.count_nonzero(label != labels[top]) for label, top in zip(labels, parent, strict=True)]
    same: nx.Graph = nx.empty_graph(len(parent))
    same.add_edges_from((v, top) for v, top in enumerate(parent.tolist()) if not lengths[v])
    lowest = np.empty(len(parent), int)
    for group in nx.connected_components(same):
        lowest[list(group)] = min(group)
    kept, vertex = np.unique(lowest, return_inverse=True)
    links = {edge(int(vertex[v]), int(vertex[top])): float(lengths[v]) for v, top in enumerate(parent) if lengths[v]}
    return Simple(
        Shape(int(np.count_nonzero(kept < samples)), len(kept), links), vertex[:samples], labels[kept], stopped_by
    )


def of_table(data: Distances, cycles: int | None, seed: int, deadline: Deadline) -> Simple:
    """`data` has no two names at distance 0. Parts that no measurement links stay apart."""
    named, rng = len(data.most), np.random.default_rng(seed)
    links: list[Link] = []
    size, stopped_by = named, None
    for part in linked_parts(data.most):
        own = _of_part(data if len(part) == named else data.among(part), cycles, rng, deadline)
        if cycles is not None:
            cycles -= len(own.shape.lengths) - own.shape.size + 1
        number = [*part.tolist(), *range(size, size + own.shape.size - len(part))]
        links += [(number[u], number[v], length) for u, v, length in own.shape.links()]
        size, stopped_by = size + own.shape.size - len(part), stopped_by or own.stopped_by
    return Simple(Shape.tidied(named, links), np.arange(named), None, stopped_by)


def _of_part(data: Distances, cycles: int | None, rng: np.random.Generator, deadline: Deadline) -> Simple:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import minimum_spanning_tree

    named, table = len(data.most), data.most
    if not np.array_equal(data.least, data.most):
        table = np.where(data.most < np.inf, (data.least + data.most) / 2, np.inf)
        table = np.where(table < np.inf, table, closure(table, Deadline()) if (table == np.inf).any() else 0)
        table = np.maximum(table, np.where(data.least < np.inf, data.least, 0))
    with contextlib.suppress(*EARLY_STOPS):
        filled = Distances(table, table, data.digits, 0, data.scale)
        if exact := fitting_tree(filled, noise_of(table), deadline.within(deadline.remaining / 2)):
            return Simple(exact[0], np.arange(named))
    chosen = Judges.chosen(named, rng)
    judges = Judges.of(chosen, *(ends[np.ix_(chosen, chosen)] for ends in (data.least, data.most)))
    step, nearest = _step(data), float(table.min(initial=np.inf, where=table > 0))

    def tidy(shape: Shape) -> Shape:
        shortest = _SHORTEST_EDGE * judges.error(shape) / max(1, len(judges.first))
        shape = refitted(Shape.tidied(named, shape.links(), max(shortest, step / 2)), judges)
        rounded = Shape.tidied(named, _in_steps(shape, step))
        # Two names stay two vertices.
        return Shape(named, rounded.size, {pair: length or nearest for pair, length in rounded.lengths.items()})

    def grown(links: list[Link]) -> Simple:
        tree = Shape(named, len(links) + 1, {edge(u, v): length for u, v, length in links})
        found = Simple(tidy(refitted(tree, judges)), np.arange(named))
        found.add_cycles(with_cycles(found.shape, judges, None, tidy, rng, deadline), cycles, deadline)
        return found

    best = grown(joined_tree(table, deadline))
    if len(chosen) < named or cycles == 0 or best.stopped_by:
        return best
    # Neighbour joining folds a long ring into a star. A spanning tree leaves it open, for one edge to close.
    spanning = minimum_spanning_tree(csr_array(table)).tocoo()
    links = list(zip(spanning.row.tolist(), spanning.col.tolist(), spanning.data.tolist(), strict=True))
    return min(best, grown(links), key=lambda found: cost(found.shape, judges))


def _step(data: Distances) -> float:
    """Counts give whole steps."""
    finest = 10.0 ** (math.floor(math.log10(data.most.max(initial=0, where=data.most < np.inf))) - 9)
    return max(finest, data.scale / 10 ** (data.digits.decimals + _FURTHER_DECIMALS)) if data.digits.decimals else 1


def _in_steps(shape: Shape, step: float) -> list[Link]:
    """It rounds each vertex's distance from the first, so that the errors do not add up along a path."""
    from scipy.sparse.csgraph import dijkstra

    depth = dijkstra(shape.sparse(), directed=False, indices=0) / step
    moved = np.rint(depth) - depth
    rounded = (
        (u, v, round(length / step + (moved[v] - moved[u]) * np.sign(depth[v] - depth[u])))
        for u, v, length in shape.links()
    )
    return [(u, v, max(0, steps) * step) for u, v, steps in rounded]
