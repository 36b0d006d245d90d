"""The anytime search for the shortest graph: trees at once, and otherwise bounds from both sides until they meet."""

import contextlib
import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field

import numpy as np

from graphtomo.errors import TooLargeError
from graphtomo.exact.kernels import Kernels
from graphtomo.exact.metric import ShortcutError
from graphtomo.lengths.loosening import loosened
from graphtomo.lengths.metric import closure, essential_pairs, implied_least, peel, realise_tree, require_no_shortcut
from graphtomo.lengths.programmes import best_lengths, snapped
from graphtomo.lengths.segments import SegmentSearch
from graphtomo.lengths.shape import Link, Segment, Shape, noise_of
from graphtomo.lengths.shortening import RewiringLoops, Shortening
from graphtomo.model.options import Progress
from graphtomo.runtime import limits
from graphtomo.runtime.deadline import EARLY_STOPS, Deadline

_BISECTIONS = 10
_STALE_ROUNDS = 6
_MOVES_PER_EDGE, _FIRST_MOVES_PER_EDGE, _GREATEST_HEAT = 50, 5, 0.3
_FIRST_CELLS, _MOST_CELLS, _SWAPS_PER_CELL = 250, 6000, 20
# The search leaves this share of its time to check the graph, and with ranges this much more to loosen it.
_FINISHING_SHARE, _LOOSENING_SHARE = 0.05, 0.5
_LOOSE_BOUND_ROUNDS, _LOOSE_HEATS = 2, (0.05, 0.5, 0.2)
_GRACE_SECONDS = 0.3


@dataclass(frozen=True)
class Distances:
    """Bounds on each distance: 0 and infinity where it was not measured."""

    least: np.ndarray
    most: np.ndarray
    rounding: float
    stretch: float
    """As a share, not a percentage."""

    @property
    def is_exact(self) -> bool:
        return bool(((self.least == self.most) | (self.most == np.inf)).all())

    def loosest(self, share: float = 1) -> np.ndarray:
        """The most that each distance may be, with this share of the stretch and the rounding used up."""
        return np.where(self.most > 0, self.most * (1 + share * self.stretch) + share * self.rounding, 0)

    def among(self, vertices: np.ndarray) -> "Distances":
        rows = np.ix_(vertices, vertices)
        return Distances(self.least[rows], self.most[rows], self.rounding, self.stretch)


@dataclass
class Found:
    shape: Shape
    segments: list[list[Segment]] = field(default_factory=list)
    """For each part that no measurement links to another."""
    stopped_by: str | None = None


def shortest_graph(data: Distances, seed: int, deadline: Deadline, progress: Progress | None) -> Found:
    """Raises `ShortcutError` if no graph fits, and `OutOfTimeError` if the time passes before there is any."""
    named = len(data.most)
    search = _Search(seed, progress)
    parts = list(_linked_parts(data.most))
    links: list[Link] = []
    segments, size = [], named
    if (data.least == np.inf).any():
        require_no_shortcut(
            data.least - data.rounding, data.loosest(), closure(data.loosest(), deadline), noise_of(data.most)
        )
    for index, part in enumerate(parts):
        share = deadline.within(deadline.remaining * len(part) / sum(map(len, parts[index:])))
        try:
            shape, own = search.solve(data if len(part) == named else data.among(part), share)
        except ShortcutError as error:
            raise ShortcutError(part[error.path].tolist()) from None
        number = [*part.tolist(), *range(size, size + shape.size - len(part))]
        size += shape.size - len(part)
        links += [(number[u], number[v], length) for u, v, length in shape.links()]
        segments.append([(number[a], number[b], start, end) for a, b, start, end in own])
    return Found(Shape.tidied(named, links), segments, search.stopped_by)


def _linked_parts(most: np.ndarray) -> Iterator[np.ndarray]:
    from scipy.sparse.csgraph import connected_components

    is_linked = most < np.inf
    count, part = (1, np.zeros(len(most))) if is_linked[0].all() else connected_components(is_linked, directed=False)
    yield from (vertices for index in range(count) if len(vertices := np.flatnonzero(part == index)) > 1)


class _Search:
    def __init__(self, seed: int, progress: Progress | None) -> None:
        self._rng, self._progress = np.random.default_rng(seed), progress
        self._kernels, self._loops = Kernels(), RewiringLoops()
        self.stopped_by: str | None = None

    def solve(self, data: Distances, deadline: Deadline) -> tuple[Shape, list[Segment]]:
        """One linked part."""
        named, noise, is_loose = len(data.most), noise_of(data.most), bool(data.stretch) or not data.is_exact
        is_complete = bool((data.most < np.inf).all())
        # Up to here there is no graph at all, so these steps get a moment even when the time is up.
        preparing = Deadline(deadline.remaining + _GRACE_SECONDS)
        if is_complete and data.is_exact and (tree := _tree(data, noise, preparing)):
            return tree
        upper = _target(data, noise, preparing, is_complete=is_complete)
        improving = deadline.within(deadline.remaining * (1 - _FINISHING_SHARE - _LOOSENING_SHARE * is_loose))
        if named > limits.NAMES_TO_SHORTEN:
            self.stopped_by = f"with over {limits.NAMES_TO_SHORTEN:,} names, only the needless direct edges are removed"
            links = [(a, b, float(upper[a, b])) for a, b in essential_pairs(upper, noise, preparing).tolist()]
            a, b, _ = max(links, key=lambda link: data.least[link[0], link[1]])
            return Shape.tidied(named, links), [(a, b, 0.0, float(min(data.least[a, b], upper[a, b])))]
        if is_complete:
            shape, segments = self._with_pendants(upper, noise, preparing, improving)
        else:
            least = np.where(data.most < np.inf, upper, np.minimum(data.least, upper))
            shape, segments = self._close_gap(least, upper, noise, preparing, improving, 0.0)
        return self._loosen(data, shape, noise, deadline) if is_loose else (shape, segments)

    def _with_pendants(
        self, upper: np.ndarray, noise: float, preparing: Deadline, deadline: Deadline
    ) -> tuple[Shape, list[Segment]]:
        peeled = peel(upper, noise, preparing)
        links, segments, names, depths = peeled.links, peeled.segments, peeled.names, peeled.depths
        if len(peeled.core) > 1:
            pendant = sum(length for _, _, length in links)
            core, inner = self._close_gap(peeled.core, peeled.core, noise, preparing, deadline, pendant)
            first_free = len(upper) + len(links)
            number = [*peeled.vertices, *range(first_free, first_free + core.size)]
            links = [*links, *((number[u], number[v], length) for u, v, length in core.links())]
            segments = [*segments, *((names[a], names[b], depths[a] + s, depths[a] + e) for a, b, s, e in inner)]
        return Shape.tidied(len(upper), links), segments

    def _close_gap(
        self,
        least: np.ndarray,
        upper: np.ndarray,
        noise: float,
        preparing: Deadline,
        deadline: Deadline,
        pendant: float,
    ) -> tuple[Shape, list[Segment]]:
        pairs = essential_pairs(upper, noise, preparing)
        above_rng, below_rng = self._rng.spawn(2)
        above = Shortening(least, upper, pairs, noise, above_rng)
        below = SegmentSearch(
            least if least is upper else implied_least(least, upper, preparing), upper, pairs, noise, below_rng
        )
        best, stale = above.best(), 0
        with ThreadPoolExecutor(2) as pool:
            for index in itertools.count():
                if self._progress is not None:
                    self._progress(
                        f"the least length: at least {pendant + below.length:.6g}, at most {pendant + best.total:.6g}"
                    )
                gap, close = best.total - below.length, 100 * noise
                if gap <= close or stale == _STALE_ROUNDS:
                    break
                moves = (_MOVES_PER_EDGE if index else _FIRST_MOVES_PER_EDGE) * len(best.lengths)
                heat = _GREATEST_HEAT * above_rng.random() ** 2 * bool(index)
                tasks = [
                    pool.submit(above.cool, moves, heat, below.length + close, self._loops, deadline),
                    pool.submit(self._tighten, below, index, deadline),
                ]
                try:
                    for task in tasks:
                        task.result()
                except EARLY_STOPS as stop:
                    self.stopped_by = deadline.describe(stop)
                    wait(tasks)
                    return above.best(), below.segments()
                best = above.best()
                stale = stale + 1 if best.total - below.length > gap - close else 0
        return best, below.segments()

    def _tighten(self, below: SegmentSearch, index: int, deadline: Deadline) -> None:
        cells = min(_FIRST_CELLS << min(index, 30), _MOST_CELLS)
        with contextlib.suppress(TooLargeError):
            below.improve(below.cells(cells), _SWAPS_PER_CELL * cells * bool(index), self._kernels, deadline)

    def _loosen(self, data: Distances, shape: Shape, noise: float, deadline: Deadline) -> tuple[Shape, list[Segment]]:
        """Use the room that ranges and a stretch leave, and bound the graphs that have that room."""
        own = shape.paths()[0]
        least, most = np.minimum(data.least, own), np.maximum(data.most * (1 + data.stretch), own)
        a, b = np.unravel_index(least.argmax(), least.shape)
        segments = [(int(a), int(b), 0.0, float(least[a, b]))]
        above = None
        try:
            upper = closure(most, deadline)
            pairs = essential_pairs(upper, noise, deadline)
            below = SegmentSearch(implied_least(least, upper, deadline), upper, pairs, noise, self._rng)
            for index in range(_LOOSE_BOUND_ROUNDS):
                self._tighten(below, index, deadline)
                segments = max(segments, below.segments(), key=lambda found: sum(e - s for _, _, s, e in found))
            for simpler in loosened(shape, least, most, deadline):
                shape = simpler
            above = Shortening(least, own, pairs, noise, self._rng, most)
            above.start_from(shape)
            for heat in _LOOSE_HEATS:
                above.cool(
                    _MOVES_PER_EDGE * len(shape.lengths), heat, below.length + 100 * noise, self._loops, deadline
                )
            for simpler in loosened(above.best(), least, most, deadline):
                shape = min(shape, simpler, key=lambda candidate: candidate.total)
        except EARLY_STOPS as stop:
            self.stopped_by = deadline.describe(stop)
        return (shape if above is None else min(shape, above.best(), key=lambda candidate: candidate.total)), segments


def _tree(data: Distances, noise: float, deadline: Deadline) -> tuple[Shape, list[Segment]] | None:
    """The tree that has the distances, or else one that has them to within their rounding."""
    named = len(data.most)
    if exact := realise_tree(data.most, noise, deadline):
        return Shape.tidied(named, exact[0], noise), exact[1]
    if data.rounding <= noise or not (rough := realise_tree(data.most, 4 * data.rounding, deadline)):
        return None
    # An edge no longer than the rounding is most likely made by it.
    for shortest in (3 * data.rounding, noise):
        shape = best_lengths(
            Shape.tidied(named, rough[0], shortest), data.least, data.most, deadline, rounding=data.rounding
        )
        if shape is not None and (exact := realise_tree(shape.paths()[0], noise, deadline)):
            return shape, exact[1]
    return None


def _target(data: Distances, noise: float, deadline: Deadline, *, is_complete: bool) -> np.ndarray:
    """The distances for the graph to have: those of the data if they can be, and otherwise some that the data allow."""

    def closed(most: np.ndarray, slack: float) -> np.ndarray | None:
        upper = closure(most, deadline)
        return upper if (upper + slack + noise >= data.least).all() else None

    if is_complete and data.is_exact and data.rounding > 100 * noise:
        exact = snapped(data.most, data.rounding, deadline)
        if exact is not None and (upper := closed(exact, data.rounding)) is not None:
            return upper
    shortest = np.where((data.least > 0) & (data.most < np.inf), data.least, data.most)
    for most in (data.most,) if data.is_exact else (shortest, data.most):
        if (upper := closed(most, 0)) is not None:
            return upper
    upper, enough, short = closure(data.loosest(), deadline), 1.0, 0.0
    require_no_shortcut(data.least - data.rounding, data.loosest(), upper, noise)
    for _ in range(_BISECTIONS):
        share = (enough + short) / 2
        if (tighter := closed(data.loosest(share), share * data.rounding)) is None:
            short = share
        else:
            upper, enough = tighter, share
    return upper
