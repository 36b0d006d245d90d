"""Runs GROVER-L on a Qiskit sampler: Aer, a fake device or real hardware."""

import time
from typing import Any

from qiskit.primitives import BackendSamplerV2
from qiskit.transpiler import generate_preset_pass_manager

from graphtomo import limits
from graphtomo.deadline import Deadline
from graphtomo.errors import BackendError, GraphtomoError, InputError, MissingExtraError, TooLargeError, shown
from graphtomo.quantum.oracle import Oracle
from graphtomo.quantum.qiskit_bridge import MEASURED_REGISTER, grover_circuit

# Past this a state vector is slower than a matrix product state, which copes with many clean ancillas.
_STATE_VECTOR_QUBITS = 20
_POLL_SECONDS = 0.01


class SamplerRunner:
    """Calling it with L and a number of shots gives the measured edge registers."""

    def __init__(self, oracle: Oracle, sampler: Any, backend: Any, seed: int, deadline: Deadline) -> None:
        self._oracle, self._deadline = oracle, deadline
        self._transpiler = None
        if isinstance(backend, str):
            own_sampler = _aer_sampler(backend, oracle, seed)
            self._sampler = sampler or own_sampler
            return
        if backend is None:
            # BackendSamplerV2 has a property, and IBM's runtime sampler a method.
            backend = getattr(sampler, "backend", None)
            backend = backend() if callable(backend) else backend
        if backend is not None:
            if backend.num_qubits is not None and oracle.qubits > backend.num_qubits:
                raise TooLargeError(f"the circuit has {oracle.qubits} qubits, and the back end {backend.num_qubits}")
            self._transpiler = generate_preset_pass_manager(2, backend=backend, seed_transpiler=seed)
        self._sampler = sampler or BackendSamplerV2(backend=backend, options={"seed_simulator": seed})

    def __call__(self, iterations: int, shots: int) -> list[int]:
        self._deadline.check()
        circuit = grover_circuit(self._oracle, iterations)
        try:
            job = self._sampler.run([self._transpiler.run(circuit) if self._transpiler else circuit], shots=shots)
            self._wait_for(job)
            bits = job.result()[0].data[MEASURED_REGISTER]
        except GraphtomoError:
            raise
        except Exception as error:
            raise BackendError(f"the sampler could not run GROVER-{iterations}: {error}") from error
        return [int(string, 2) for string in bits.get_bitstrings()]

    def _wait_for(self, job: Any) -> None:
        try:
            pause = _POLL_SECONDS
            while not job.in_final_state():
                self._deadline.check()
                time.sleep(min(pause, self._deadline.remaining))
                pause = min(1.0, 1.2 * pause)
        except BaseException:
            job.cancel()
            raise


def _aer_sampler(name: str, oracle: Oracle, seed: int) -> Any:
    if name != "aer":
        raise InputError(f"the back end must be 'aer' or a Qiskit BackendV2, not {shown(name)}")
    try:
        from qiskit_aer.primitives import SamplerV2
    except ImportError:
        raise MissingExtraError("the Aer back end", "aer") from None
    if oracle.qubits > limits.AER_QUBITS:
        raise TooLargeError(
            f"the circuit has {oracle.qubits} qubits, and Aer takes {limits.AER_QUBITS}; "
            "leave the back end out to use the built-in simulator"
        )
    method = "statevector" if oracle.qubits <= _STATE_VECTOR_QUBITS else "matrix_product_state"
    return SamplerV2(seed=seed, options={"backend_options": {"method": method}})
