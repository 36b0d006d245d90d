import random

import pytest

import graphtomo
from graphtomo.exact import piece_search, sat
from graphtomo.quantum.oracles.compact import CompactOracle
from graphtomo.quantum.oracles.paper import PaperOracle
from graphtomo.quantum.oracles.pinned import PinnedOracle
from graphtomo.quantum.simulation import branching
from graphtomo.quantum.simulation.boolean_network import fold_gates
from graphtomo.quantum.simulation.simulator import Simulator
from graphtomo.quantum.simulation.sweep import AcceptedSet
from graphtomo.runtime.deadline import Deadline

from reference import EXAMPLES, all_fitting, class_of, fits, graph_of, half_observed, network, random_problem, triangle


@pytest.mark.parametrize("seed", range(90))
def test_the_pinned_oracle_marks_the_classes_of_brute_force(seed):
    problem = random_problem(seed)
    oracle = PinnedOracle(problem)
    marked = (oracle.named(oracle.edges_of(outcome)) for outcome in Simulator(oracle, Deadline()).marked.first.tolist())
    graphs = [graph_of(problem.vertex_names(oracle.size), edges) for edges in marked]
    assert {class_of(problem, graph) for graph in graphs} == {
        class_of(problem, graph) for graph in all_fitting(problem)
    }


def test_renater_needs_few_qubits_and_no_solver(monkeypatch):
    monkeypatch.setattr(sat.Sat, "__init__", lambda *_: pytest.fail("SAT was called"))
    monkeypatch.setattr(piece_search.Construction, "__init__", lambda *_: pytest.fail("a graph was built"))
    problem = graphtomo.read_problem(EXAMPLES / "renater.csv")
    solution = graphtomo.solve(problem, method="grover", oracle="pinned")
    assert (fits(problem, solution.graph), solution.minimal) == (True, True)
    assert 0 < len(solution.grover.search_edges) <= 10
    assert solution.to_dict()["settled_edges"] == 24 * 23 // 2 - len(solution.grover.search_edges)
    with pytest.raises(graphtomo.TooLargeError, match="--oracle pinned"):
        graphtomo.solve(problem, method="grover")


def test_a_network_past_the_sweep():
    problem = half_observed(network(110, 2, extra=0.5))
    solution = graphtomo.solve(problem, method="grover", oracle="pinned")
    assert (fits(problem, solution.graph), len(solution.grover.search_edges) > 40) == (True, True)


@pytest.mark.parametrize("seed", range(40))
def test_branching_agrees_with_the_sweep(seed, monkeypatch):
    rng, inputs = random.Random(seed), 10
    if seed % 2:
        work = [qubit for qubit in range(inputs + 6) if qubit != inputs]
        gates = [
            *(tuple(rng.sample(work, rng.choice([1, 2, 3, 3]))) for _ in range(40)),
            (*rng.sample(work, 2), inputs),
        ]
        marking, _ = fold_gates(gates, inputs, inputs + 6, Deadline())
    else:
        oracle = rng.choice([PaperOracle, CompactOracle])(random_problem(seed))
        marking, _ = fold_gates(oracle.gates, len(oracle.search_edges), oracle.qubits, Deadline())
    monkeypatch.setattr(branching, "ALWAYS_SWEPT", 0)
    monkeypatch.setattr(branching.limits, "SEARCH_QUBITS", 0)
    factored = branching.FactoredSet(marking, Deadline())
    assert sorted(factored.first) == sorted(AcceptedSet(marking, Deadline()).first.tolist())


def test_the_papers_oracle_on_ten_vertices():
    simulation = graphtomo.simulate(triangle(4, [2, 7, 7, 7, 7, 2], 10), oracle="paper")
    assert (simulation.search_qubits, simulation.marked, len(simulation.solutions)) == (45, 720, 720)


def test_a_broken_uncompute_is_caught_past_the_sweep():
    oracle = PaperOracle(triangle(4, [2, 7, 7, 7, 7, 2], 10))
    del oracle.gates[-1]
    with pytest.raises(graphtomo.DirtyAncillaError):
        Simulator(oracle, Deadline())
