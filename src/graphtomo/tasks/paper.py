"""`paper`: recomputes the numerical examples of the paper's Appendix A."""

import itertools
from dataclasses import dataclass
from typing import Any

from graphtomo.model.problem import Problem
from graphtomo.model.results import Solution
from graphtomo.quantum.results import Resources, Simulation
from graphtomo.tasks.circuits import resources, simulate
from graphtomo.tasks.solve import solve

# Vertices, observed vertices, distances in lexicographic order, and the L and qubits that the paper reports.
_PUBLISHED = {
    "A": (3, 2, (2,), 2, 8),
    "B": (4, 3, (2, 2, 1), 6, 15),
    "C": (5, 4, (2, 2, 1, 1, 2, 1), 13, 24),
    "D": (5, 4, (2, 2, 2, 2, 2, 2), 25, 24),
}

DIFFERENCE = (
    "The circuit here follows the paper's pseudocode, which searches from one origin at a time and keeps "
    "the registers P, A, F and T. The appendix ran an all-pairs variant, so it reports fewer qubits. Both "
    "mark the same graphs, so L and the probabilities agree. The pseudocode assumes four or more observed "
    "vertices; for A and B, an AND or OR of one or two inputs is added."
)


@dataclass(frozen=True)
class PaperInstance:
    """One of the instances A to D: what the paper reports, and what the paper's oracle gives here."""

    name: str
    problem: Problem
    published_iterations: int
    published_qubits: int
    simulation: Simulation
    cost: Resources
    compact_cost: Resources
    solution: Solution

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            **self.simulation.to_dict(),
            "toffoli": self.cost.oracle.toffoli,
            "published_iterations": self.published_iterations,
            "published_qubits": self.published_qubits,
            "compact_qubits": self.compact_cost.qubits,
            "compact_toffoli": self.compact_cost.oracle.toffoli,
        }


def paper() -> tuple[PaperInstance, ...]:
    """Simulate the four instances of Appendix A with the paper's oracle.

    >>> [instance.simulation.iterations for instance in paper()]
    [2, 6, 13, 25]
    """
    instances = []
    for name, (size, observed, distances, iterations, qubits) in _PUBLISHED.items():
        pairs = itertools.combinations(range(1, observed + 1), 2)
        triples = [(*pair, distance) for pair, distance in zip(pairs, distances, strict=True)]
        problem = Problem.from_pairs(triples, vertex_count=size)
        computed = simulate(problem, oracle="paper"), resources(problem, oracle="paper"), resources(problem)
        instances.append(PaperInstance(name, problem, iterations, qubits, *computed, solve(problem, certain=True)))
    return tuple(instances)
