"""A user's program, written against commit 7250608. It runs there too, and must never change.

Usage: program.py FOLDER, where FOLDER holds the files that this program's `store` wrote with that commit.
"""

import json
import pickle
import sys
from pathlib import Path

import graphtomo.verify
import networkx as nx
from graphtomo.deadline import Deadline
from graphtomo.formats.graph_reading import read_answer
from graphtomo.measure import measure
from graphtomo.problem import FORMAT_VERSION, Problem, edge
from graphtomo.quantum.paper_oracle import PaperOracle
from graphtomo.quantum.qiskit_bridge import grover_circuit
from graphtomo.result import Certificate, Solution, Status
from graphtomo.rigidity import unique
from graphtomo.solving import solve
from graphtomo.verify import checked_graph, violations

import graphtomo
from graphtomo.exact.encoding import Encoding
from graphtomo.exact.metric import analyse
from graphtomo.exact.pieces import whole_piece
from graphtomo.exact.trees import realise_forest
from graphtomo.quantum import gates

RING = measure(nx.cycle_graph(9), observed=[0, 2, 4, 6])
STAR = Problem.from_matrix([[0, 2, 2], [2, 0, 2], [2, 2, 0]], names="abc")
RESULTS = {
    "certain": (RING, {"certain": True}),
    "too_few": (RING, {"vertices": 7}),
    "spare": (STAR, {"vertices": 6}),
    "grover": (STAR, {"method": "grover"}),
    "shortcut": (Problem.from_pairs([("a", "b", 1), ("b", "c", 1), ("a", "c", 3)]), {}),
}
GRAPH_FILES = ("ring.graphml", "ring.gml", "ring.csv", "ring.edgelist")


def store(folder):
    for name, (problem, options) in RESULTS.items():
        graphtomo.write_graph(solve(problem, **options), folder / f"{name}.json")
    for name in GRAPH_FILES:
        graphtomo.write_graph(solve(RING), folder / name)
    for suffix in ("json", "csv"):
        graphtomo.write_problem(RING, folder / f"ring_problem.{suffix}")


def check(folder):
    for name, (problem, options) in RESULTS.items():
        _, saved = read_answer(folder / f"{name}.json")
        assert graphtomo.verify(problem, saved).valid, name
        fresh = json.loads(json.dumps(solve(problem, **options).to_dict()))
        assert set(saved) <= set(fresh), name
        assert all(saved[key] == fresh[key] for key in ("format_version", "status", "vertices", "lower_bound")), name
    assert all(graphtomo.verify(RING, graphtomo.read_graph(folder / name)).valid for name in GRAPH_FILES)
    assert all(graphtomo.read_problem(folder / f"ring_problem.{suffix}") == RING for suffix in ("json", "csv"))

    assert (graphtomo.problem.Problem, graphtomo.result.Status) == (graphtomo.Problem, graphtomo.Status)
    assert pickle.loads(b"cgraphtomo.result\nSolution\n.") is graphtomo.Solution
    assert (STAR.to_dict()["format_version"], next(STAR.measurements())) == (FORMAT_VERSION, (0, 1, 2))
    assert unique(STAR).status is Status.UNIQUE
    star = checked_graph(STAR, 4, [edge(3, leaf) for leaf in range(3)])
    assert not violations(STAR, star)
    assert Solution(Status.SOLVED, 4, star, None, 0, None, Certificate((("a", "b", 1),), 0, ())).minimal
    assert realise_forest(STAR.matrix, Deadline()).graph.size == 4
    assert Encoding(whole_piece(analyse(STAR, Deadline())), 1, [], Deadline()).sat.is_satisfiable()
    oracle = PaperOracle(STAR.with_vertex_count(4))
    assert gates.GateCounts.of(oracle.gates) == oracle.counts
    assert grover_circuit(oracle, 1).num_qubits == oracle.qubits
    print("ok")


if __name__ == "__main__":
    check(Path(sys.argv[1]))
