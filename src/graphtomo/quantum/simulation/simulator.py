"""The exact outcome of GROVER-L, from the oracle's real gates.

The oracle only permutes basis states. Once its ancillas are proved clean, it acts as a sign on the edge
register, and the state stays in the plane of the marked and the unmarked graphs (Appendix B).
"""

import math
import random

import numpy as np

from graphtomo.errors import DirtyAncillaError, TooLargeError
from graphtomo.model.options import Progress
from graphtomo.quantum import schedule
from graphtomo.quantum.oracles.base import Oracle
from graphtomo.quantum.oracles.pinned import PinnedOracle
from graphtomo.quantum.simulation.boolean_network import Network, fold_gates
from graphtomo.quantum.simulation.branching import ALWAYS_SWEPT, FactoredSet
from graphtomo.quantum.simulation.sweep import AcceptedSet
from graphtomo.runtime import limits
from graphtomo.runtime.deadline import Deadline


def bit_string(outcome: int, search_qubits: int) -> str:
    """As Qiskit and the paper print it: the first search edge is the rightmost bit."""
    return format(outcome, f"0{search_qubits}b") if search_qubits else ""


def require_simulable(search_qubits: int, *, on_cluster: bool = False, is_pinned: bool = False) -> None:
    limit = limits.BRANCHED_PINNED_QUBITS if is_pinned else limits.BRANCHED_QUBITS
    if search_qubits > limit:
        sweep = limits.SEARCH_QUBITS_ON_CLUSTER if on_cluster else limits.SEARCH_QUBITS
        raise TooLargeError(
            f"{search_qubits:,} search qubits mean 2^{search_qubits} graphs; to simulate them, the limit is 2^{sweep} "
            f"by a sweep and 2^{limit} by branching; {'' if is_pinned else '--oracle pinned needs far fewer, or '}"
            "use the exact method (graphtomo solve) to find the graph, or graphtomo resources for the cost"
        )


class Simulator:
    def __init__(
        self,
        oracle: Oracle,
        deadline: Deadline,
        *,
        scheduler: str | None = None,
        progress: Progress | None = None,
    ) -> None:
        """Find what the oracle marks. Raises `DirtyAncillaError` if any input leaves a qubit but the result changed."""
        self.search_qubits = len(oracle.search_edges)
        require_simulable(
            self.search_qubits, on_cluster=scheduler is not None, is_pinned=isinstance(oracle, PinnedOracle)
        )
        is_swept = self.search_qubits <= (ALWAYS_SWEPT if scheduler is None else limits.SEARCH_QUBITS_ON_CLUSTER)

        def accepted(network: Network, progress: Progress | None) -> AcceptedSet | FactoredSet:
            if is_swept:
                return AcceptedSet(network, deadline, scheduler=scheduler, progress=progress)
            return FactoredSet(network, deadline, progress=progress)

        marking, suspects = fold_gates(oracle.gates, self.search_qubits, oracle.qubits, deadline)
        for qubit, changes in suspects.items():
            if (changed := accepted(changes, None)).count:
                name = [f"{name}[{i}]" for name, size in oracle.registers.items() for i in range(size)][qubit]
                graph = bit_string(changed.member(0), self.search_qubits)
                raise DirtyAncillaError(f"the oracle does not restore {name} for the graph {graph}")
        self.marked = accepted(marking, progress)

    def success_probability(self, iterations: int) -> float:
        return schedule.success_probability(self.marked.count, self.search_qubits, iterations)

    def measure(self, iterations: int, rng: random.Random) -> int:
        """One shot of GROVER-L."""
        if rng.random() < self.success_probability(iterations):
            return self.marked.member(rng.randrange(self.marked.count))
        while self.marked.network.accepts(outcome := rng.getrandbits(self.search_qubits)):
            pass
        return outcome

    def amplitudes(self, iterations: int) -> np.ndarray:
        """The edge register's state before measurement. This alone takes memory in proportion to 2^N."""
        assert isinstance(self.marked, AcceptedSet)
        total, marked = 2**self.search_qubits, self.marked.count
        turned = (2 * iterations + 1) * schedule.angle(marked, self.search_qubits)
        state = np.full(total, math.cos(turned) / math.sqrt(max(1, total - marked)))
        for outcomes in self.marked.batches():
            state[outcomes] = math.sin(turned) / math.sqrt(max(1, marked))
        return state
