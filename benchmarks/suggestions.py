"""Following `suggest` against measuring at random, on the clean test bed."""

import itertools
import random

import numpy as np

import graphtomo
from benchmarks.measuring import table, timed
from benchmarks.noise import distances_in, host_distances, networks

_SHARE, _ROUNDS = 0.35, 10
_SOLVING_SECONDS = 1.0


def _problem(truth: np.ndarray, pairs: list[tuple[int, int]]) -> graphtomo.Problem:
    return graphtomo.Problem.from_pairs(
        [(a + 1, b + 1, truth[a, b]) for a, b in pairs], vertices=range(1, len(truth) + 1)
    )


def wrong_after(truth: np.ndarray, pairs: list[tuple[int, int]]) -> list[int]:
    """The number of wrong distances in the graph of `solve`, and in that of `fit`."""
    graphs = (
        task(_problem(truth, pairs), time_limit=_SOLVING_SECONDS).graph for task in (graphtomo.solve, graphtomo.fit)
    )
    return [int(np.count_nonzero(distances_in(graph, len(truth)) != truth)) // 2 for graph in graphs]


def followed(truth: np.ndarray, budget: int) -> tuple[list[tuple[int, int]], float]:
    """The pairs that were suggested, and the longest call."""
    pairs, slowest = [], 0.0
    for done in range(1, _ROUNDS + 1):
        seconds, suggestion = timed(
            graphtomo.suggest, _problem(truth, pairs), count=budget * done // _ROUNDS - len(pairs)
        )
        pairs += [(int(a) - 1, int(b) - 1) for a, b in suggestion.pairs]
        slowest = max(slowest, seconds)
    return pairs, slowest


def run() -> None:
    rows = []
    for seed, truth in enumerate(map(host_distances, networks())):
        everything = list(itertools.combinations(range(len(truth)), 2))
        budget = round(_SHARE * len(everything))
        pairs, slowest = followed(truth, budget)
        at_random = random.Random(seed).sample(everything, budget)
        rows.append((len(everything), wrong_after(truth, at_random), wrong_after(truth, pairs), slowest))
    total, by_chance, suggested, slowest = zip(*rows, strict=True)
    outcomes = zip(("`solve`", "`fit`"), np.sum(by_chance, axis=0), np.sum(suggested, axis=0), strict=True)
    table(
        ("graph from", "wrong, at random", "wrong, following `suggest`", "ratio"),
        (
            (task, f"{100 * one / sum(total):.1f} %", f"{100 * other / sum(total):.1f} %", other / one)
            for task, one, other in outcomes
        ),
    )
    print(f"\nThe slowest call of `suggest` took {max(slowest):.2f} s.")
