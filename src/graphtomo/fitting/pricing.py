"""What makes one estimate better than another: the length of its description, in nats.

A graph costs what it takes to describe it, and a wrong reading what it takes to describe its error. Both follow the
estimate itself: edges are cheaper in a graph of many cycles, and so is a kind of error that is common in these data.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from graphtomo.annealing.annealer import ERRORS, Annealer, Prices
from graphtomo.annealing.state import LARGEST_ERROR
from graphtomo.model.numbered import NumberedGraph

# The price of an edge in a graph with one cycle for every so many vertices.
_EDGE, _VERTICES_PER_CYCLE = 2.6, 8
_CHEAPEST_EDGE, _DEAREST_EDGE = 1.6, 4.0
# Links favour hubs: a vertex's next edge is cheaper the more it has, up to this many.
_HUB_DEGREE = 12
# Before any data, as if this many readings had shown each error.
_PRIOR = np.where(ERRORS == 0, 10.0, 0.5 / abs(ERRORS).clip(1) ** 2)
_CHEAPEST_ERROR, _FURTHER_HOP = 1.0, 0.3
# A graph that bends to every error has so many cycles that its edges look cheap. So past this ratio of two graphs'
# sizes, each vertex of the larger costs extra.
_ALIKE, _BLOATED_VERTEX = 1.25, 3.0


@dataclass(frozen=True)
class Estimate:
    graph: NumberedGraph
    named: int
    degrees: np.ndarray
    error_counts: np.ndarray
    """The weight of the readings that have each of `ERRORS`."""

    @classmethod
    def of(cls, annealer: Annealer) -> Self:
        table, graph = annealer.table, annealer.graph()
        counts = np.bincount(LARGEST_ERROR + table.errors(annealer.fitted()), table.weights, len(ERRORS))
        degrees = np.bincount(np.array(list(graph.edges), int).ravel(), minlength=graph.size)
        return cls(graph, table.named, degrees, counts)

    @property
    def wrong(self) -> float:
        return float(self.error_counts[ERRORS != 0].sum())

    def prices(self, least_error: float = _CHEAPEST_ERROR, further_hop: float = _FURTHER_HOP) -> Prices:
        """The arguments can make errors dearer than the data say, while the estimate is still too poor to judge."""
        return Prices(self._degree_prices(), self._error_prices(least_error, further_hop))

    def _degree_prices(self) -> np.ndarray:
        cycles = max(0, len(self.graph.edges) - self.graph.size) + 2
        edge = np.clip(_EDGE + np.log(self.graph.size / _VERTICES_PER_CYCLE / cycles), _CHEAPEST_EDGE, _DEAREST_EDGE)
        steps = np.maximum(0.1, edge / 2 - np.log(np.arange(1, _HUB_DEGREE + 1).clip(2) / 3))
        hidden = np.append(0, steps.cumsum())
        # Where most named vertices are leaves, as hosts are, a second edge on one is a surprise.
        inner = (np.count_nonzero(self.degrees[: self.named] > 1) + 0.5) / (self.named + 1)
        return np.array([hidden + (np.arange(len(hidden)) > 1) * max(0, np.log((1 - inner) / inner)), hidden])

    def _error_prices(self, least: float, further_hop: float) -> np.ndarray:
        surprise = -np.log(self.error_counts + _PRIOR)
        prices, slope = surprise - surprise[LARGEST_ERROR], further_hop * np.arange(LARGEST_ERROR)
        # A larger error always costs more, so that the annealer can tell which way is better.
        for side in (prices[LARGEST_ERROR + 1 :], prices[LARGEST_ERROR - 1 :: -1]):
            side[:] = np.maximum.accumulate(np.maximum(side, least) - slope) + slope
        return prices

    def _shape_cost(self, prices: Prices) -> float:
        by_degree = prices.of_degrees(self.degrees.max() + 1)
        return float(by_degree[0, self.degrees[: self.named]].sum() + by_degree[1, self.degrees[self.named :]].sum())

    def _error_cost(self) -> float:
        """Up to a constant: what the readings cost if each is priced by those before it."""
        return -sum(map(math.lgamma, self.error_counts + _PRIOR))

    def saving_over(self, other: "Estimate") -> float:
        """How many nats shorter this description is. The two graphs set different prices, so take the mean of both."""
        shapes = (other._shape_cost(prices) - self._shape_cost(prices) for prices in (self.prices(), other.prices()))
        bloat = max(0, other.graph.size - _ALIKE * self.graph.size) - max(
            0, self.graph.size - _ALIKE * other.graph.size
        )
        return sum(shapes) / 2 + _BLOATED_VERTEX * bloat + other._error_cost() - self._error_cost()
