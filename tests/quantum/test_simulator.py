import collections
import random

import numpy as np
import pytest

import graphtomo
from graphtomo.quantum import schedule
from graphtomo.quantum.oracles.paper import PaperOracle
from graphtomo.quantum.simulation import sweep
from graphtomo.quantum.simulation.blocks import lane_patterns
from graphtomo.quantum.simulation.boolean_network import fold_gates
from graphtomo.quantum.simulation.simulator import Simulator
from graphtomo.runtime.deadline import Deadline

from reference import PAPER, fits, random_problem, triangle

FIGURES = {
    "A": (1, 2, 0.945312500, "110"),
    "B": (1, 6, 0.996585681, "111100"),
    "C": (4, 13, 0.986186240, "0011011100 0111011100 1011011100 1111011100"),
    "D": (1, 25, 0.999461245, "1101001000"),
    "tree6": (2, 101, 0.999770274, "101010100010000 110100010001000"),
    "tree7": (6, 464, 0.999999679, None),
    "tree8": (24, 2627, 0.999999749, None),
}


@pytest.mark.parametrize("name", FIGURES)
def test_the_papers_figures(name):
    marked, iterations, probability, strings = FIGURES[name]
    result = graphtomo.simulate(PAPER[name], oracle="paper")
    assert (result.marked, result.iterations, len(result.solutions)) == (marked, iterations, marked)
    assert result.success_probability == pytest.approx(probability, abs=1e-9)
    assert sum(result.solutions.values()) == pytest.approx(probability, abs=1e-9)
    assert strings in (None, " ".join(result.solutions))
    assert graphtomo.simulate(PAPER[name]).marked == marked


@pytest.mark.parametrize("oracle", ["paper", "compact"])
@pytest.mark.parametrize("name", FIGURES)
def test_grover_solves_the_papers_instances(name, oracle):
    solution = graphtomo.solve(PAPER[name], method="grover", oracle=oracle)
    assert fits(PAPER[name], solution.graph)
    assert solution.minimal
    assert solution.oracle_queries == sum(solution.grover.iterations)


@pytest.mark.parametrize(("name", "from_end"), [("B", 1), ("D", 1), ("D", 40), ("tree7", 1)])
def test_a_broken_uncompute_is_caught(name, from_end):
    oracle = PaperOracle(PAPER[name])
    del oracle.gates[-from_end]
    with pytest.raises(graphtomo.DirtyAncillaError, match=r"does not restore anc_.\[\d+\] for the graph [01]+"):
        Simulator(oracle, Deadline())


def test_a_changed_edge_register_is_caught():
    oracle = PaperOracle(PAPER["A"])
    oracle.gates.append((0, 1, 2))
    with pytest.raises(graphtomo.DirtyAncillaError, match=r"edge\[2\] for the graph 011"):
        Simulator(oracle, Deadline())


def test_an_uncompute_that_is_no_mirror_image_is_accepted():
    oracle = PaperOracle(PAPER["A"])
    # ab XOR a(not b) XOR a is 0, although no two of the terms cancel.
    oracle.gates.extend([(0, 1, 4), (1,), (0, 1, 4), (1,), (0, 4)])
    assert Simulator(oracle, Deadline()).marked.count == 1


@pytest.mark.parametrize("seed", range(12))
def test_the_kernel_agrees_with_running_each_gate(seed):
    rng, inputs = random.Random(seed), 17 + seed % 3
    work = [qubit for qubit in range(inputs + 8) if qubit != inputs]
    circuit = [tuple(rng.sample(work, rng.choice([1, 2, 3, 3]))) for _ in range(90)]
    circuit.append((*rng.sample(work, 2), inputs))
    state = lane_patterns(inputs) + [0] * 8
    for *controls, target in circuit:
        state[target] ^= state[controls[0]] & state[controls[-1]] if controls else (1 << 2**inputs) - 1
    expected = [lane for lane, bit in enumerate(reversed(bin(state[inputs]))) if bit == "1"]
    accepted = sweep.AcceptedSet(fold_gates(circuit, inputs, inputs + 8, Deadline())[0], Deadline())
    in_order = np.concatenate(list(accepted.batches())).tolist()
    assert (accepted.count, sorted(in_order)) == (len(expected), expected)
    for rank in rng.sample(range(len(expected)), min(3, len(expected))):
        assert accepted.member(rank) == in_order[rank]


def test_a_sweep_of_many_spans_keeps_only_a_few_members():
    network, _ = fold_gates([(3, 20, 27), (27, 25, 26)], 26, 28, Deadline())
    messages = []
    accepted = sweep.AcceptedSet(network, Deadline(), progress=messages.append)
    assert (accepted.count, len(accepted.first)) == (2**23, sweep.LISTED)
    assert accepted.member(2**23 - 1) == 2**26 - 1
    assert messages[-1] == "swept 100% of 2^26 graphs"


def test_shots_follow_the_distribution():
    simulator, rng = Simulator(PaperOracle(PAPER["A"]), Deadline()), random.Random(0)
    shots = collections.Counter(simulator.measure(1, rng) for _ in range(8000))
    assert [shots[outcome] / 8000 for outcome in range(8)] == pytest.approx(simulator.amplitudes(1) ** 2, abs=0.015)


@pytest.mark.parametrize("qubits", range(1, 11))
def test_one_round_succeeds_half_the_time_for_any_number_of_solutions(qubits):
    for solutions in range(1, 2**qubits + 1):
        chances = [schedule.success_probability(solutions, qubits, L) for L in schedule.unknown_count_schedule(qubits)]
        assert max(chances) >= 0.5 - 1e-12


def test_the_search_keeps_to_its_schedule_whatever_the_number_of_solutions():
    for name in "CD":
        run = graphtomo.solve(PAPER[name], method="grover", oracle="paper").grover
        assert list(run.iterations) == ([0, 1, 2, 3, 4, 6, 9, 13, 18, 25] * run.rounds)[: len(run.iterations)]


def test_a_miss_is_unknown_after_the_rounds_that_delta_needs():
    impossible = {"distances": [["a", "c", 2]], "allowed_edges": [["a", "b"], ["c", "d"]]}
    solution = graphtomo.solve(impossible, method="grover", oracle="paper", failure_probability=0.125)
    assert (solution.status, solution.grover.rounds, solution.oracle_queries) == ("unknown", 4, 12)


def test_grover_finds_the_fewest_vertices_and_handles_nothing_to_search():
    assert len(graphtomo.solve(triangle(4, [2, 3, 3, 3, 3, 2]), method="grover").graph) == 6
    solution = graphtomo.solve(triangle(3, [1, 2, 1]), method="grover")
    assert (solution.grover.search_edges, solution.oracle_queries) == ((), 0)
    assert list(solution.grover.fixed_edges) == solution.edges
    assert dict(graphtomo.simulate(triangle(3, [1, 2, 1])).solutions) == {"": 1.0}


@pytest.mark.parametrize("seed", range(45))
def test_grover_agrees_with_the_exact_method(seed):
    problem = random_problem(seed)
    solution = graphtomo.solve(problem, method="grover", oracle=["paper", "compact"][seed % 2])
    assert (solution.graph is not None) == graphtomo.solution_exists(problem)


def test_a_size_past_the_simulator_is_refused_with_advice():
    with pytest.raises(graphtomo.TooLargeError, match=r"2\^\d+ graphs.*exact method"):
        graphtomo.simulate(PAPER["D"], vertices=500)
