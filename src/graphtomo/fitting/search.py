"""The anytime search of `fit`: rounds of annealing, side by side, from the best estimate so far and from scratch."""

import contextlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from graphtomo.annealing.annealer import Annealer, AnnealingLoops, Prices, ReadingTable
from graphtomo.annealing.forest import grown_forest
from graphtomo.errors import OutOfTimeError
from graphtomo.fitting.pricing import Estimate
from graphtomo.model.numbered import NumberedGraph
from graphtomo.model.options import Progress
from graphtomo.model.phrases import counted, vertex_phrase
from graphtomo.runtime.deadline import EARLY_STOPS, Deadline

# The number of runs in a round is fixed, so that a seed gives the same result on any machine.
_RUNS = 2
_STEPS = 20
_MOVES_PER_VERTEX = 2000
_HOTTEST, _MILDEST, _COLDEST = 5.0, 1.5, 0.3
# While a run is hot, errors cost at least this. Left to the data, a poor graph would make them cheap, and stay poor.
_STRICT_ERROR, _STRICT_FURTHER_HOP, _STRICT_SHARE = 4.5, 1.5, 0.7
_WORTHWHILE_NATS = 0.5
_STALE_ROUNDS, _RESTART_EVERY = 6, 3
# Real networks have odd corners that would pass for a stray error or two.
_NATS_TO_DOUBT_EXACT_DATA = 10


class FitSearch:
    def __init__(self, table: ReadingTable, seed: int, deadline: Deadline, progress: Progress | None) -> None:
        self._table, self._deadline, self._progress = table, deadline, progress
        self._seeds, self._loops = np.random.SeedSequence(seed), AnnealingLoops()
        self.best = self.estimate(grown_forest(table.guesses(), self._rng(), Deadline()))
        self._starts = [self.best] * _RUNS
        self.stopped_by: str | None = None

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self._seeds.spawn(1)[0])

    def estimate(self, graph: NumberedGraph) -> Estimate:
        return Estimate.of(Annealer(self._table, graph, Prices.flat(1, 0, 1, 0), np.random.default_rng(0)))

    def offer(self, estimate: Estimate) -> float:
        """Keep the estimate if it is no worse, and return what it saves."""
        saving = estimate.saving_over(self.best)
        if saving >= 0:
            self.best = estimate
        return saving

    def run(self, literal: NumberedGraph | None = None) -> None:
        """Until many rounds in a row find nothing better, the time is up, or Ctrl-C.

        `literal` is a graph that takes the readings at their word as far as it can. It is a start from the other
        side than the tree, too large and not too small. If it meets them all, it stands unless errors explain far more.
        """
        if literal is not None:
            self._starts[-1] = self.estimate(literal)
            self.offer(self._starts[-1])
        self._run_rounds()
        start = self._starts[-1]
        if not start.wrong and self.best.wrong and self.best.saving_over(start) < _NATS_TO_DOUBT_EXACT_DATA:
            self.best = start

    def _run_rounds(self) -> None:
        stale = rounds = 0
        try:
            self._loops.wait(self._deadline)
        except EARLY_STOPS as stop:
            self.stopped_by = self._deadline.describe(stop)
        with ThreadPoolExecutor(_RUNS) as pool:
            while stale < _STALE_ROUNDS and self.stopped_by is None:
                runs = [pool.submit(self._anneal, self._rng(), self._start_for(rounds, run)) for run in range(_RUNS)]
                try:
                    self._report()
                    for run in runs:
                        run.result()
                    self._deadline.check()
                except EARLY_STOPS as stop:
                    self.stopped_by = self._deadline.describe(stop)
                savings = [self.offer(estimate) for estimate in [run.result() for run in runs]]
                stale, rounds = 0 if max(savings) > _WORTHWHILE_NATS else stale + 1, rounds + 1

    def _start_for(self, rounds: int, run: int) -> Estimate | None:
        """Each start has a run in the first round, and one in turn now and then. None goes on from the best."""
        if rounds == 0:
            return self._starts[run]
        return self._starts[rounds // _RESTART_EVERY % _RUNS] if run == 0 and rounds % _RESTART_EVERY == 0 else None

    def _report(self) -> None:
        if self._progress is not None:
            wrong = counted(round(self.best.wrong), "pair")
            self._progress(f"best so far: {vertex_phrase(self.best.graph.size)}, with about {wrong} overruled")

    def _anneal(self, rng: np.random.Generator, start: Estimate | None) -> Estimate:
        deadline, estimate = self._deadline, start or self.best
        annealer = Annealer(self._table, estimate.graph, estimate.prices(), rng)
        hottest = _HOTTEST if start else _MILDEST * (_HOTTEST / _MILDEST) ** rng.random()
        moves = _MOVES_PER_VERTEX * min(estimate.graph.size, self._starts[0].graph.size) // _STEPS
        for step, temperature in enumerate(np.geomspace(hottest, _COLDEST, _STEPS)):
            is_strict = temperature > _STRICT_SHARE
            annealer.reprice(estimate.prices(_STRICT_ERROR, _STRICT_FURTHER_HOP) if is_strict else estimate.prices())
            # Short of time, every step gets its share, so that the run still ends cold.
            with contextlib.suppress(OutOfTimeError):
                annealer.run(self._loops, temperature, moves, deadline.within(deadline.remaining / (_STEPS - step)))
            estimate = Estimate.of(annealer)
            if not deadline.remaining:
                break
        return estimate
