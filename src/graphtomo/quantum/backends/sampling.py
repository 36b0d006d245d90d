"""Runs GROVER-L on a Qiskit sampler: Aer, a fake device or real hardware."""

import contextlib
import time
from typing import Any

from qiskit import QuantumCircuit
from qiskit.primitives import BackendSamplerV2
from qiskit.transpiler import generate_preset_pass_manager

from graphtomo.errors import BackendError, GraphtomoError, InputError, TooLargeError, shown
from graphtomo.quantum.backends.aer import is_brief, require_aer, sample_on_aer
from graphtomo.quantum.backends.qiskit_bridge import grover_circuit, measured_outcomes
from graphtomo.quantum.oracles.base import Oracle
from graphtomo.runtime.children import Worker
from graphtomo.runtime.deadline import Deadline

_FIRST_PAUSE_SECONDS = 0.01
# These simulate on this machine, in native code that no cancelling stops.
_SIMULATORS = ("qiskit_aer.", "qiskit.primitives.", "qiskit.providers.", "qiskit_ibm_runtime.fake_provider.")
# Transpiling for a device, and simulating its noise, take about this many times the work of the plain circuit.
_DEVICE_WORK = 20


class SamplerRunner:
    """Calling it with L and a number of shots gives the measured edge registers."""

    def __init__(
        self, oracle: Oracle, sampler: Any, backend: Any, seed: int, deadline: Deadline, *, cheap_gates: bool = False
    ) -> None:
        self._oracle, self._sampler, self._deadline, self._cheap_gates = oracle, sampler, deadline, cheap_gates
        self._seed = seed % 2**31
        backend = _backend_of(sampler) if backend is None else backend
        self._backend = None if backend == "aer" else backend
        if backend == "aer":
            require_aer(oracle.qubits)
        elif backend is not None:
            if not hasattr(backend, "num_qubits"):
                raise InputError(f"the back end must be 'aer' or a Qiskit BackendV2, not {shown(backend)}")
            if backend.num_qubits is not None and oracle.qubits > backend.num_qubits:
                raise TooLargeError(f"the circuit has {oracle.qubits} qubits, and the back end {backend.num_qubits}")
        given = [part for part in (sampler, self._backend) if part is not None]
        self._is_local = all(type(part).__module__.startswith(_SIMULATORS) for part in given)

    def __call__(self, iterations: int, shots: int) -> list[int]:
        self._deadline.check()
        circuit = grover_circuit(self._oracle, iterations, cheap_gates=self._cheap_gates)
        job = self._sampler, self._backend, circuit, shots, self._seed
        try:
            if self._sampler is None and self._backend is None:
                return sample_on_aer(circuit, shots, self._seed, self._deadline)
            if self._is_local and not is_brief(circuit, 1 if self._backend is None else _DEVICE_WORK * shots):
                with Worker(self._deadline) as worker:
                    return worker.call(_run, *job)
            return _run(*job, self._deadline)
        except GraphtomoError:
            raise
        except Exception as error:
            raise BackendError(f"the sampler could not run GROVER-{iterations}: {error}") from error


def _backend_of(sampler: Any) -> Any:
    """BackendSamplerV2 has a property, IBM's runtime sampler a method, and Aer's only a private attribute."""
    backend = getattr(sampler, "backend", None)
    if backend is None and any(kind.__module__.startswith("qiskit_aer.") for kind in type(sampler).__mro__):
        return getattr(sampler, "_backend", None)
    return backend() if callable(backend) else backend


def _run(
    sampler: Any, backend: Any, circuit: QuantumCircuit, shots: int, seed: int, deadline: Deadline | None = None
) -> list[int]:
    if backend is not None:
        circuit = generate_preset_pass_manager(2, backend=backend, seed_transpiler=seed).run(circuit)
    sampler = sampler or BackendSamplerV2(backend=backend, options={"seed_simulator": seed})
    job = sampler.run([circuit], shots=shots)
    _wait_for(job, deadline or Deadline())
    return measured_outcomes(job.result())


def _wait_for(job: Any, deadline: Deadline) -> None:
    try:
        pause = _FIRST_PAUSE_SECONDS
        while not job.in_final_state():
            deadline.check()
            time.sleep(min(pause, deadline.remaining))
            pause = min(1.0, 1.2 * pause)
    except BaseException:
        # A service may refuse, as when the job has just ended. The reason for stopping matters more.
        with contextlib.suppress(Exception):
            job.cancel()
        raise
