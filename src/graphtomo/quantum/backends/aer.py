"""Samples a circuit on Qiskit Aer, within a time limit."""

import importlib.util

from qiskit import QuantumCircuit

from graphtomo.errors import MissingExtraError, TooLargeError
from graphtomo.quantum.backends.qiskit_bridge import measured_outcomes
from graphtomo.runtime import limits
from graphtomo.runtime.children import Worker
from graphtomo.runtime.deadline import Deadline

# Past this a state vector is slower than a matrix product state, which copes with many clean ancillas.
_STATE_VECTOR_QUBITS = 20
# Gates times amplitudes that Aer gets through in a fraction of a second.
_BRIEF_WORK = 2**27


def require_aer(qubits: int) -> None:
    if importlib.util.find_spec("qiskit_aer") is None:
        raise MissingExtraError("the Aer back end", "aer")
    if qubits > limits.AER_QUBITS:
        raise TooLargeError(
            f"the circuit has {qubits} qubits, and Aer takes {limits.AER_QUBITS}; "
            "leave the back end out to use the built-in simulator"
        )


def is_brief(circuit: QuantumCircuit, runs: int = 1) -> bool:
    return bool(runs * len(circuit) * 2**circuit.num_qubits <= _BRIEF_WORK)


def sample_on_aer(circuit: QuantumCircuit, shots: int, seed: int, deadline: Deadline) -> list[int]:
    """Aer cannot be stopped once it runs, so a long job goes to a child process."""
    if is_brief(circuit):
        return _sample(circuit, shots, seed)
    with Worker(deadline) as worker:
        return worker.call(_sample, circuit, shots, seed)


def _sample(circuit: QuantumCircuit, shots: int, seed: int) -> list[int]:
    from qiskit_aer.primitives import SamplerV2

    method = "statevector" if circuit.num_qubits <= _STATE_VECTOR_QUBITS else "matrix_product_state"
    sampler = SamplerV2(seed=seed, options={"backend_options": {"method": method}})
    return measured_outcomes(sampler.run([circuit], shots=shots).result())
