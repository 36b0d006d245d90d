"""Samples a circuit on Qiskit Aer, within a time limit."""

import importlib.util
import pickle
import subprocess
import sys

from qiskit import QuantumCircuit

from graphtomo.errors import BackendError, MissingExtraError, OutOfTimeError, TooLargeError
from graphtomo.quantum.backends.qiskit_bridge import measured_outcomes
from graphtomo.runtime import limits
from graphtomo.runtime.deadline import Deadline
from graphtomo.runtime.native import start_python

# Past this a state vector is slower than a matrix product state, which copes with many clean ancillas.
_STATE_VECTOR_QUBITS = 20
# Gates times amplitudes that Aer gets through in a fraction of a second.
_BRIEF_WORK = 2**27
# The operating system takes no longer time-out.
_LONGEST_WAIT_SECONDS = 2_000_000


def require_aer(qubits: int) -> None:
    if importlib.util.find_spec("qiskit_aer") is None:
        raise MissingExtraError("the Aer back end", "aer")
    if qubits > limits.AER_QUBITS:
        raise TooLargeError(
            f"the circuit has {qubits} qubits, and Aer takes {limits.AER_QUBITS}; "
            "leave the back end out to use the built-in simulator"
        )


def sample_on_aer(circuit: QuantumCircuit, shots: int, seed: int, deadline: Deadline) -> list[int]:
    """Aer cannot be stopped once it runs, so a long job goes to a child process."""
    if len(circuit) * 2**circuit.num_qubits <= _BRIEF_WORK:
        return _sample(circuit, shots, seed)
    job = pickle.dumps((circuit, shots, seed))
    with start_python(f"from {__name__} import serve_one_job; serve_one_job()", subprocess.PIPE) as child:
        try:
            output, errors = child.communicate(job, timeout=min(deadline.remaining, _LONGEST_WAIT_SECONDS))
        except subprocess.TimeoutExpired:
            raise OutOfTimeError("the time limit passed") from None
        finally:
            child.kill()
    if child.returncode:
        last_line = errors.decode(errors="replace").strip().rpartition("\n")[2]
        raise BackendError(f"Aer failed with status {child.returncode}: {last_line}")
    return [int(word) for word in output.split()]


def serve_one_job() -> None:
    print(*_sample(*pickle.load(sys.stdin.buffer)))


def _sample(circuit: QuantumCircuit, shots: int, seed: int) -> list[int]:
    from qiskit_aer.primitives import SamplerV2

    method = "statevector" if circuit.num_qubits <= _STATE_VECTOR_QUBITS else "matrix_product_state"
    sampler = SamplerV2(seed=seed, options={"backend_options": {"method": method}})
    return measured_outcomes(sampler.run([circuit], shots=shots).result())
