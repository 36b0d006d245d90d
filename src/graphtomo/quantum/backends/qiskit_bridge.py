"""The oracles, DIFFUSION and GROVER-L as Qiskit circuits, from X, CX, CCX and H, and T for cheap gates."""

import io
import json
import math
from typing import Any

from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, qpy
from qiskit.circuit import AncillaRegister

from graphtomo.model.options import CircuitFormat
from graphtomo.quantum.oracles.base import Oracle
from graphtomo.quantum.oracles.gates import Gate, and_m, and_m_counts
from graphtomo.runtime import limits

MEASURED_REGISTER = "graph"

_MORE_GATES_PER_CHEAP_TOFFOLI = 8


def _blank(oracle: Oracle, name: str) -> QuantumCircuit:
    # Qiskit's grover_operator reflects about the qubits that are not ancillas: here, the edges.
    registers = [
        (QuantumRegister if register == "edge" else AncillaRegister)(size, register)
        for register, size in oracle.registers.items()
    ]
    edges = {"search_edges": oracle.search_edges, "fixed_edges": oracle.fixed_edges}
    metadata = {key: [list(pair) for pair in oracle.named(pairs)] for key, pairs in edges.items()}
    return QuantumCircuit(*registers, name=name, metadata={**metadata, "settled_edges": oracle.settled_edges})


def _append(circuit: QuantumCircuit, gates: list[Gate], result: int, cheap_gates: bool) -> None:
    """Cheap gates are right up to a phase that depends on their qubits, and are their own inverses.

    The gates are a mirror image about the one that flips `result`, which no other touches, so those phases cancel.
    """
    assert not cheap_gates or (gates == gates[::-1] and sum(result in gate for gate in gates) <= 1)
    by_size = {1: circuit.x, 2: circuit.cx, 3: circuit.ccx}
    for gate in gates:
        if cheap_gates and len(gate) == 3 and gate[2] != result:
            _relative_phase_toffoli(circuit, *gate)
        else:
            by_size[len(gate)](*gate)


def _relative_phase_toffoli(circuit: QuantumCircuit, first: int, second: int, target: int) -> None:
    """Three CX and four T. It is written out, because OpenQASM's standard libraries do not have it."""
    circuit.h(target)
    for turn, control in ((circuit.t, second), (circuit.tdg, first), (circuit.t, second)):
        turn(target)
        circuit.cx(control, target)
    circuit.tdg(target)
    circuit.h(target)


def oracle_circuit(oracle: Oracle, *, phase: bool, cheap_gates: bool = False) -> QuantumCircuit:
    """ORACLE. With `phase`, it leaves the result qubit at 0 and negates the graphs that fit instead."""
    circuit = _blank(oracle, "oracle")
    if phase:
        circuit.x(oracle.result_qubit)
        circuit.h(oracle.result_qubit)
    _append(circuit, oracle.gates, oracle.result_qubit, cheap_gates)
    if phase:
        circuit.h(oracle.result_qubit)
        circuit.x(oracle.result_qubit)
    return circuit


def diffusion_circuit(oracle: Oracle, *, cheap_gates: bool = False) -> QuantumCircuit:
    """DIFFUSION, the reflection about the uniform state. The result qubit must be in the minus state."""
    circuit, edges = _blank(oracle, "diffusion"), range(oracle.result_qubit)
    for edge in edges:
        circuit.h(edge)
        circuit.x(edge)
    reflection = and_m(edges, oracle.result_qubit, range(oracle.result_qubit + 1, oracle.qubits))
    _append(circuit, reflection, oracle.result_qubit, cheap_gates)
    for edge in edges:
        circuit.x(edge)
        circuit.h(edge)
    circuit.global_phase = math.pi
    return circuit


def grover_circuit(
    oracle: Oracle, iterations: int, *, measure: bool = True, cheap_gates: bool = False
) -> QuantumCircuit:
    """GROVER-L. Classical bit i measures the i-th search edge."""
    searched = len(oracle.search_edges)
    each = oracle.counts.total + 4 * searched + and_m_counts(searched).total
    each += cheap_gates * _MORE_GATES_PER_CHEAP_TOFFOLI * (oracle.counts + and_m_counts(searched)).toffoli
    limits.require_at_most(limits.GATES, iterations * each, "the gate count of GROVER-L (lower the iterations)")
    circuit = _blank(oracle, f"grover_{iterations}")
    circuit.x(oracle.result_qubit)
    circuit.h(range(searched + 1))
    if iterations:
        step = oracle_circuit(oracle, phase=False, cheap_gates=cheap_gates)
        step.compose(diffusion_circuit(oracle, cheap_gates=cheap_gates), inplace=True)
        for _ in range(iterations):
            circuit.compose(step, inplace=True, copy=False)
    if measure and searched:
        circuit.add_register(ClassicalRegister(searched, MEASURED_REGISTER))
        circuit.measure(range(searched), range(searched))
    return circuit


def measured_outcomes(result: Any) -> list[int]:
    """The edge register in each shot of a sampler's result for GROVER-L."""
    return [int(bits, 2) for bits in result[0].data[MEASURED_REGISTER].get_bitstrings()]


def serialise(circuit: QuantumCircuit, file_format: CircuitFormat) -> bytes:
    """QPY keeps the edge-to-bit map as metadata, and OpenQASM as closing comments."""
    if file_format is CircuitFormat.QPY:
        buffer = io.BytesIO()
        # The oldest version has the most readers, and many of those cannot load an ancilla register.
        registers = (QuantumRegister(register.size, register.name) for register in circuit.qregs)
        plain = QuantumCircuit(*registers, *circuit.cregs, name=circuit.name, metadata=circuit.metadata)
        plain.compose(circuit, inplace=True, copy=False)
        qpy.dump(plain, buffer, version=qpy.QPY_COMPATIBILITY_VERSION)
        return buffer.getvalue()
    lines = [(qasm2 if file_format is CircuitFormat.QASM2 else qasm3).dumps(circuit).rstrip()]
    # JSON quoting keeps a name with a line break inside its comment.
    for bit, pair in enumerate(circuit.metadata["search_edges"]):
        lines.append(f"// {MEASURED_REGISTER}[{bit}] measures the edge {json.dumps(pair)}")
    lines += [f"// fixed edge {json.dumps(pair)}" for pair in circuit.metadata["fixed_edges"]]
    lines.append(f"// {circuit.metadata.get('settled_edges', 0)} edges were settled classically")
    return "\n".join([*lines, ""]).encode()
