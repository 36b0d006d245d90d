"""Runs GROVER-L on a Qiskit sampler: Aer, a fake device or real hardware."""

import time
from typing import Any

from qiskit.primitives import BackendSamplerV2
from qiskit.transpiler import generate_preset_pass_manager

from graphtomo.errors import BackendError, GraphtomoError, InputError, TooLargeError, shown
from graphtomo.quantum.backends.aer import require_aer, sample_on_aer
from graphtomo.quantum.backends.qiskit_bridge import grover_circuit, measured_outcomes
from graphtomo.quantum.oracles.base import Oracle
from graphtomo.runtime.deadline import Deadline

_FIRST_PAUSE_SECONDS = 0.01


class SamplerRunner:
    """Calling it with L and a number of shots gives the measured edge registers."""

    def __init__(self, oracle: Oracle, sampler: Any, backend: Any, seed: int, deadline: Deadline) -> None:
        self._oracle, self._sampler, self._deadline = oracle, sampler, deadline
        self._seed = seed % 2**31
        self._transpiler = None
        if backend is None:
            # BackendSamplerV2 has a property, and IBM's runtime sampler a method.
            backend = getattr(sampler, "backend", None)
            backend = backend() if callable(backend) else backend
        if backend == "aer":
            require_aer(oracle.qubits)
        elif backend is not None:
            if not hasattr(backend, "num_qubits"):
                raise InputError(f"the back end must be 'aer' or a Qiskit BackendV2, not {shown(backend)}")
            if backend.num_qubits is not None and oracle.qubits > backend.num_qubits:
                raise TooLargeError(f"the circuit has {oracle.qubits} qubits, and the back end {backend.num_qubits}")
            self._transpiler = generate_preset_pass_manager(2, backend=backend, seed_transpiler=self._seed)
            self._sampler = sampler or BackendSamplerV2(backend=backend, options={"seed_simulator": self._seed})

    def __call__(self, iterations: int, shots: int) -> list[int]:
        self._deadline.check()
        circuit = grover_circuit(self._oracle, iterations)
        try:
            if self._sampler is None:
                return sample_on_aer(circuit, shots, self._seed, self._deadline)
            job = self._sampler.run([self._transpiler.run(circuit) if self._transpiler else circuit], shots=shots)
            self._wait_for(job)
            return measured_outcomes(job.result())
        except GraphtomoError:
            raise
        except Exception as error:
            raise BackendError(f"the sampler could not run GROVER-{iterations}: {error}") from error

    def _wait_for(self, job: Any) -> None:
        try:
            pause = _FIRST_PAUSE_SECONDS
            while not job.in_final_state():
                self._deadline.check()
                time.sleep(min(pause, self._deadline.remaining))
                pause = min(1.0, 1.2 * pause)
        except BaseException:
            job.cancel()
            raise
