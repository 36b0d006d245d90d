"""Settles edges before the compact oracle is built. It takes polynomial time, and calls no solver.

Only edges between named vertices are settled: hidden vertices are interchangeable, and are left to Grover.
"""

import itertools
from dataclasses import dataclass, replace

from graphtomo.exact.metric import Metric, ShortcutError, analyse
from graphtomo.model.names import Edge, edge
from graphtomo.model.numbered import NumberedGraph
from graphtomo.model.problem import Problem
from graphtomo.runtime.deadline import Deadline


@dataclass(frozen=True)
class OpenEdges:
    """Every graph that fits has the `fixed` edges, and otherwise only `open` ones."""

    fixed: frozenset[Edge]
    open: frozenset[Edge]
    metric: Metric


def settle_edges(problem: Problem, size: int, deadline: Deadline) -> OpenEdges | None:
    """None if the bounds already show that nothing fits."""
    named = len(problem.names)
    while True:
        try:
            metric = analyse(problem, deadline)
        except ShortcutError:
            return None
        fixed = metric.unit_edges
        if problem.allowed_edges is None:
            pairs = itertools.combinations(range(size), 2)
            possible = frozenset((u, v) for u, v in pairs if v >= named or metric.lower[u, v] == 1)
            return OpenEdges(fixed, possible - fixed, metric)
        possible = frozenset(pair for pair in problem.allowed_edges if metric.lower[pair] == 1)
        forced = _forced_edges(metric, possible, deadline)
        if forced is None or not fixed <= possible:
            return None
        if forced <= fixed:
            return OpenEdges(fixed, possible - fixed, metric)
        problem = replace(problem, required_edges=fixed | forced)


def _forced_edges(metric: Metric, possible: frozenset[Edge], deadline: Deadline) -> set[Edge] | None:
    """The edges that are some pair's only way to take one of its steps. None if a pair has no way at all."""
    neighbours = NumberedGraph(len(metric.lower), possible).adjacency()
    forced = set()
    for a, b, distance in metric.essential.tolist():
        deadline.check()
        if metric.lower[a, b] < distance:
            continue
        layers = [{a}]
        for step in range(1, distance + 1):
            onward = {v for u in layers[-1] for v in neighbours[u]}
            layers.append({v for v in onward if metric.lower[v, b] <= distance - step})
        ends = layers.pop()
        if not ends:
            return None
        for layer in reversed(layers):
            steps = [(u, v) for v in ends for u in neighbours[v] if u in layer]
            if len(steps) == 1:
                forced.add(edge(*steps[0]))
            ends = {u for u, _ in steps}
    return forced
