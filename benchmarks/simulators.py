"""The simulator against Aer and MQT DDSIM, and against a plain bit-sliced sweep of the same gates."""

import numba
import numpy as np
from qiskit import qasm2

import graphtomo
from benchmarks.measuring import in_child, peak_megabytes, table, timed
from benchmarks.problems import small_instance
from graphtomo.quantum.oracles.paper import PaperOracle
from graphtomo.quantum.simulation.blocks import BLOCK_BITS, BLOCK_WORDS, lane_patterns

_PEER_SECONDS = 60.0
_SHOTS = 1000
_STATE_VECTOR_QUBITS = 28
_WARM_UP = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[1]; creg c[1]; h q; measure q -> c;'


def _peer_seconds(peer: str, qasm: str, likeliest: set[str]) -> float:
    from mqt.ddsim import DDSIMProvider
    from qiskit_aer import AerSimulator

    circuit = qasm2.loads(qasm)
    if peer == "DDSIM":
        backend = DDSIMProvider().get_backend("qasm_simulator")
    else:
        backend = AerSimulator(
            method="statevector" if circuit.num_qubits <= _STATE_VECTOR_QUBITS else "matrix_product_state"
        )
    backend.run(qasm2.loads(_WARM_UP), shots=1).result()
    repeats = 1 if circuit.num_qubits > _STATE_VECTOR_QUBITS else 20
    seconds, counts = timed(lambda: backend.run(circuit, shots=_SHOTS).result().get_counts(), repeats=repeats)
    assert max(counts, key=counts.get) in likeliest
    return seconds


def _against_peers(name: str, oracle: str) -> tuple[object, ...]:
    problem = small_instance(name)
    ours, simulation = timed(graphtomo.simulate, problem, oracle=oracle, repeats=20)
    job = (graphtomo.circuit(problem, oracle=oracle).to_bytes().decode(), set(simulation.solutions))
    peers = [in_child(_peer_seconds, peer, *job, timeout=_PEER_SECONDS + 5) for peer in ("Aer", "DDSIM")]
    shown = [f"over {_PEER_SECONDS:.0f}" if seconds is None else seconds for seconds in peers]
    return name, oracle, simulation.qubits, ours, *shown, min(seconds or _PEER_SECONDS for seconds in peers) / ours


@numba.njit(parallel=True)
def _plain_sweep(gates: np.ndarray, inputs: int, qubits: int, patterns: np.ndarray) -> int:
    """Every gate on every block, on all cores. A missing control is the extra row of ones."""
    marked = 0
    for block in numba.prange(2 ** (inputs - BLOCK_BITS)):
        state = np.zeros((qubits + 1, BLOCK_WORDS), np.uint64)
        state[:BLOCK_BITS] = patterns
        state[qubits] = ~np.uint64(0)
        for bit in range(inputs - BLOCK_BITS):
            if block >> bit & 1:
                state[BLOCK_BITS + bit] = ~np.uint64(0)
        for gate in range(len(gates)):
            first, second, target = gates[gate, 0], gates[gate, 1], gates[gate, 2]
            for word in range(BLOCK_WORDS):
                state[target, word] ^= state[first, word] & state[second, word]
        for bits in state[inputs]:
            while bits:
                bits &= bits - np.uint64(1)
                marked += 1
    return marked


def _tree(name: str, repeats: int) -> tuple[float, int, float, float]:
    seconds, simulation = timed(graphtomo.simulate, small_instance(name), oracle="paper", repeats=repeats)
    return seconds, simulation.marked, simulation.success_probability, peak_megabytes()


def run() -> None:
    rows = (_against_peers(name, oracle) for oracle in ("paper", "compact") for name in "CD")
    table(("instance", "oracle", "qubits", "graphtomo s", "Aer s", "DDSIM s", "best peer / graphtomo"), rows)

    ours, marked, success, megabytes = in_child(_tree, "tree8", 3, timeout=600)
    oracle = PaperOracle(small_instance("tree8"))
    gates = np.array([(oracle.qubits,) * (3 - len(gate)) + gate for gate in oracle.gates], np.uint32)
    patterns = np.array(
        [np.frombuffer(p.to_bytes(8 * BLOCK_WORDS, "little"), np.uint64) for p in lane_patterns(BLOCK_BITS)]
    )
    _plain_sweep(gates[:1], BLOCK_BITS, oracle.qubits, patterns)
    plain, plain_marked = timed(_plain_sweep, gates, len(oracle.search_edges), oracle.qubits, patterns)
    assert marked == plain_marked
    print(
        f"\ntree8 with the paper's oracle ({oracle.qubits} qubits, 2^28 graphs, {marked} marked, success "
        f"{success:.9f}) takes {ours:.3f} s and {megabytes:.0f} MB. A plain sweep takes {plain:.1f} s, "
        f"which is {plain / ours:,.0f} times as long."
    )
    branched = ((name, *in_child(_tree, name, 1, timeout=600)) for name in ("tree10", "tree12"))
    table(
        ("instance", "marked", "s", "peak MB"),
        ((name, marked, s, megabytes) for name, s, marked, _, megabytes in branched),
    )
