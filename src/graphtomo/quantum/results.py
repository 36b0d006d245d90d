"""What `simulate`, `circuit` and `resources` return."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from graphtomo.model.options import CircuitFormat, choose
from graphtomo.model.problem import FORMAT_VERSION
from graphtomo.model.results import Drawable, NamePair

if TYPE_CHECKING:
    from qiskit import QuantumCircuit

T_GATES_PER_TOFFOLI = 7


@dataclass(frozen=True)
class CircuitSummary:
    """The shape of GROVER-L for one problem."""

    oracle_kind: str
    vertex_count: int
    qubits: int
    search_edges: tuple[NamePair, ...]
    """Qubit i, and classical bit i, is the i-th of these. Bit strings print bit 0 last."""
    fixed_edges: tuple[NamePair, ...]
    """Edges put in before the search. Any pair in neither list was left out before the search."""
    iterations: int

    @property
    def search_qubits(self) -> int:
        return len(self.search_edges)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "oracle_kind": self.oracle_kind,
            "vertex_count": self.vertex_count,
            "qubits": self.qubits,
            "search_qubits": self.search_qubits,
            "search_edges": [list(pair) for pair in self.search_edges],
            "fixed_edges": [list(pair) for pair in self.fixed_edges],
            "iterations": self.iterations,
        }


@dataclass(frozen=True)
class Simulation(CircuitSummary, Drawable):
    """The exact outcome of GROVER-L."""

    marked: int
    success_probability: float
    solutions: Mapping[str, float]
    """The probability of each marked bit string, for up to 4,096 of them. Unmarked ones share the rest."""
    amplitudes: np.ndarray | None = field(default=None, compare=False, repr=False)

    def to_dict(self) -> dict[str, Any]:
        outcome = {"marked": self.marked, "success_probability": self.success_probability}
        return super().to_dict() | outcome | {"solutions": dict(self.solutions)}


@dataclass(frozen=True)
class GroverCircuit(CircuitSummary):
    """GROVER-L, ready to run."""

    circuit: "QuantumCircuit"

    def to_bytes(self, file_format: str = "qasm2") -> bytes:
        """The circuit as "qasm2", "qasm3" or "qpy", with its edge-to-bit map."""
        from graphtomo.quantum.backends.qiskit_bridge import serialise

        return serialise(self.circuit, choose(CircuitFormat, file_format, "the circuit format"))


@dataclass(frozen=True)
class OracleCost:
    """One call of the oracle."""

    x: int
    cx: int
    toffoli: int
    depth: int
    depth_is_exact: bool
    """False for an oracle too large to lay out, whose `depth` is an upper bound."""

    @property
    def t_count(self) -> int:
        return T_GATES_PER_TOFFOLI * self.toffoli


@dataclass(frozen=True)
class Resources(CircuitSummary):
    """The cost of GROVER-L. `iterations` is L(θ) if `assumed_solutions` graphs fit."""

    oracle: OracleCost
    diffusion_toffoli: int
    assumed_solutions: int

    @property
    def brute_force(self) -> int:
        """The number of graphs that a classical sweep of the same edges would try."""
        return int(2**self.search_qubits)

    @property
    def total_t_count(self) -> int:
        return self.iterations * (self.oracle.t_count + T_GATES_PER_TOFFOLI * self.diffusion_toffoli)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "oracle": asdict(self.oracle) | {"t_count": self.oracle.t_count},
            "diffusion_toffoli": self.diffusion_toffoli,
            "total_t_count": self.total_t_count,
            "t_count_assumption": f"{T_GATES_PER_TOFFOLI} T gates for each Toffoli, with no measurement or sharing",
            "assumed_solutions": self.assumed_solutions,
            "brute_force": self.brute_force,
        }
