"""The bound from above: one run of `rewiring.py`, from a direct edge for each pair."""

import numpy as np

from graphtomo.lengths import rewiring
from graphtomo.lengths.rewiring import EDGES, IS_LATE, Kept, Task, Web
from graphtomo.lengths.shape import Shape
from graphtomo.runtime.deadline import Deadline
from graphtomo.runtime.native import Loops, raised_at

_CURRENT, _BEST = range(2)
# About what loading Numba takes. A search that ends sooner is better off without it.
_PLAIN_SECONDS = 1.0
_SPARE_VERTICES = 500
# Past this many labels, one move in plain Python could overrun a time limit.
_MOST_PLAIN_LABELS = 20_000
# The heat falls in this many steps. More cool more evenly, and spend more on calls.
_STEPS = 10
# Every move visits each edge's labels a few times. Past this many it takes a second, and their memory is a gigabyte.
MOST_LABELS = 20_000_000


class RewiringLoops(Loops):
    def __init__(self) -> None:
        super().__init__(
            "graphtomo.lengths.compiled",
            [rewiring.rewire],
            plain_seconds=_PLAIN_SECONDS,
            purpose="the search for lengths",
        )


class Shortening:
    def __init__(
        self,
        least: np.ndarray,
        upper: np.ndarray,
        pairs: np.ndarray,
        noise: float,
        rng: np.random.Generator,
        most: np.ndarray | None = None,
    ) -> None:
        """Each of `pairs` gets a path as long as its entry in `upper`, and no distance falls below `least`.

        With `most`, a pair also makes do with a path up to that long.
        """
        self.rng = rng
        distances = upper[pairs[:, 0], pairs[:, 1]]
        allowed = distances if most is None else most[pairs[:, 0], pairs[:, 1]]
        self._task = Task(np.ascontiguousarray(least), np.ascontiguousarray(pairs), distances, allowed, float(noise))
        self.start_from(
            Shape(len(least), len(least), dict(zip(map(tuple, pairs.tolist()), distances.tolist(), strict=True)))
        )

    def start_from(self, shape: Shape) -> None:
        vertices = 2 * shape.size + 2 * len(shape.lengths) + _SPARE_VERTICES
        edges, labels = 6 * vertices, (vertices, shape.named)
        arcs, flags = (np.zeros(2 * edges, np.int64) for _ in range(2)), (np.zeros(vertices, bool) for _ in range(2))
        web = Web(
            np.zeros(4, np.int64), next(arcs), np.zeros(edges), np.zeros(edges, bool), np.zeros(vertices, np.int64),
            next(arcs), np.zeros(labels), np.zeros(labels), *flags,
        )  # fmt: skip
        self._graphs = Kept(np.zeros((3, 2), np.int64), np.zeros((3, edges, 2), np.int64), np.zeros((3, edges)))
        self._graphs.counts[:] = shape.size, len(shape.lengths)
        self._graphs.ends[:, : len(shape.lengths)] = list(shape.lengths)
        self._graphs.lengths[:, : len(shape.lengths)] = list(shape.lengths.values())
        self.arrays = web, self._task, self._graphs, np.full(2, shape.total)

    def cool(self, moves: int, heat: float, goal: float, loops: Loops, deadline: Deadline) -> None:
        """Anneal from a temperature of `heat` times the mean edge down to 0, or until the length is `goal`."""
        with raised_at(deadline, self.arrays[0].counts[IS_LATE:]):
            self._cool(moves, heat, goal, loops, deadline)

    def _cool(self, moves: int, heat: float, goal: float, loops: Loops, deadline: Deadline) -> None:
        totals, counts = self.arrays[3], self._graphs.counts
        for share in np.linspace(1, 0, _STEPS):
            temperature = float(share * heat * totals[_BEST] / counts[_BEST, EDGES])
            is_heavy = counts[_CURRENT, EDGES] * len(self._task.least) > _MOST_PLAIN_LABELS
            for kernel, batch in loops.batches("rewire", -(-moves // _STEPS), deadline, is_heavy=is_heavy):
                kernel(*self.arrays, temperature, batch, self.rng)
            if totals[_BEST] <= goal:
                return

    def best(self) -> Shape:
        count = self._graphs.counts[_BEST, EDGES]
        ends, lengths = self._graphs.ends[_BEST, :count].tolist(), self._graphs.lengths[_BEST, :count].tolist()
        return Shape.tidied(
            len(self._task.least), ((u, v, length) for (u, v), length in zip(ends, lengths, strict=True))
        )
