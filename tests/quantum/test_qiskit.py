import importlib.util
import io

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, qpy, transpile
from qiskit.circuit.library import grover_operator
from qiskit.primitives import BackendSamplerV2, StatevectorSampler
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Statevector
from qiskit_aer import AerSimulator

import graphtomo

from reference import PAPER, fits, triangle

LOADERS = {
    "qasm2": lambda data: qasm2.loads(data.decode()),
    "qasm3": lambda data: qasm3.loads(data.decode()),
    "qpy": lambda data: qpy.load(io.BytesIO(data))[0],
}


def aer_state(circuit):
    circuit = circuit.remove_final_measurements(inplace=False)
    circuit.save_statevector()
    return AerSimulator(method="statevector").run(circuit).result().get_statevector()


@pytest.mark.parametrize(("name", "oracle", "iterations"), [("A", "paper", 1), ("A", "paper", 2), ("D", "compact", 3)])
def test_amplitudes_agree_with_aer(name, oracle, iterations):
    options = {"oracle": oracle, "iterations": iterations}
    amplitudes = graphtomo.simulate(PAPER[name], amplitudes=True, **options).amplitudes
    state = np.asarray(aer_state(graphtomo.circuit(PAPER[name], measure=False, **options).circuit))
    expected = np.zeros(len(state))
    expected[: 2 * len(amplitudes)] = np.kron([1, -1], amplitudes) / np.sqrt(2)
    assert np.allclose(state, expected, atol=1e-9)


@pytest.mark.parametrize("file_format", LOADERS)
@pytest.mark.parametrize("problem", [*map(PAPER.get, "ABCD"), triangle(2, [3]), triangle(2, [2], 4)])
def test_exported_files_load_and_give_the_simulated_distribution(problem, file_format):
    simulation = graphtomo.simulate(problem, amplitudes=True)
    loaded = LOADERS[file_format](graphtomo.circuit(problem).to_bytes(file_format))
    measured = [step for step in loaded.data if step.name == "measure"]
    wiring = [(loaded.find_bit(step.qubits[0]).index, loaded.find_bit(step.clbits[0]).index) for step in measured]
    assert wiring == [(bit, bit) for bit in range(simulation.search_qubits)]
    assert loaded.num_qubits == simulation.qubits
    assert np.allclose(aer_state(loaded).probabilities(range(len(wiring))), simulation.amplitudes**2, atol=1e-9)


@pytest.mark.parametrize("file_format", LOADERS)
def test_odd_names_and_empty_searches_export(file_format):
    for problem, qubits in (({("a\nx q[0];", 'b"'): 2}, 3), (triangle(3, [1, 2, 1]), 1)):
        assert LOADERS[file_format](graphtomo.circuit(problem).to_bytes(file_format)).num_qubits == qubits


def test_the_oracle_works_in_qiskits_grover_operator():
    step = grover_operator(graphtomo.oracle_circuit(PAPER["D"], phase=True))
    circuit = QuantumCircuit(step.num_qubits)
    circuit.h(range(4))
    for _ in range(3):
        circuit.compose(step, inplace=True)
    assert Statevector(circuit).probabilities(range(4))[0b1111] == pytest.approx(np.sin(7 * np.arcsin(1 / 4)) ** 2)


@pytest.mark.parametrize(
    ("name", "cx", "qubits"), [("B", 472, 15), ("C", 1160, 24), ("D", 1184, 24), ("tree6", 4556, 50)]
)
def test_a_tenth_of_the_authors_cx(name, cx, qubits):
    oracle = transpile(graphtomo.oracle_circuit(PAPER[name]), basis_gates=["cx", "u"], optimization_level=1)
    assert 10 * oracle.count_ops()["cx"] <= cx
    assert oracle.num_qubits <= qubits


@pytest.mark.parametrize("oracle", ["paper", "compact"])
def test_resources_agree_with_qiskits_counts(oracle):
    cost, circuit = (
        function(PAPER["tree7"], oracle=oracle) for function in (graphtomo.resources, graphtomo.oracle_circuit)
    )
    assert dict(circuit.count_ops()) == {"x": cost.oracle.x, "cx": cost.oracle.cx, "ccx": cost.oracle.toffoli}
    assert (circuit.num_qubits, circuit.depth()) == (cost.qubits, cost.oracle.depth)


@pytest.mark.parametrize(
    "options",
    [
        lambda: {"backend": "aer"},
        lambda: {"sampler": StatevectorSampler(seed=3)},
        lambda: {"backend": GenericBackendV2(7, seed=1)},
        lambda: {"sampler": BackendSamplerV2(backend=GenericBackendV2(7, seed=1), options={"seed_simulator": 4})},
    ],
)
def test_d_is_solved_on_samplers_and_noisy_devices(options):
    solution = graphtomo.solve(PAPER["D"], method="grover", **options())
    assert fits(PAPER["D"], solution.graph)
    assert len(solution.grover.search_edges) == 4


def test_a_long_aer_job_runs_in_a_child_process():
    from graphtomo.quantum.backends.aer import sample_on_aer
    from graphtomo.runtime.deadline import Deadline

    circuit = graphtomo.circuit(PAPER["A"], oracle="paper").circuit
    circuit.id([0] * 600)
    assert sample_on_aer(circuit, 200, 1, Deadline()).count(0b110) > 170
    with pytest.raises(graphtomo.OutOfTimeError):
        sample_on_aer(circuit, 1, 1, Deadline(0))


def test_back_end_errors_say_what_to_do(monkeypatch):
    with pytest.raises(graphtomo.TooLargeError, match="7 qubits, and the back end 5"):
        graphtomo.solve(PAPER["D"], method="grover", backend=GenericBackendV2(5))
    monkeypatch.setattr(importlib.util, "find_spec", lambda name: None)
    with pytest.raises(graphtomo.MissingExtraError, match="'aer' extra"):
        graphtomo.solve(PAPER["D"], method="grover", backend="aer")
