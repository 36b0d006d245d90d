import random

import networkx as nx
import numpy as np
import pytest

import graphtomo
from graphtomo.checker.hops import distance_matrix, hop_matrix

from reference import PAPER, fits, graph_of, half_observed, network, observe, random_problem


@pytest.mark.parametrize("seed", range(20))
def test_measure_agrees_with_networkx(seed):
    graph = nx.gnp_random_graph(40, 0.03 + seed / 200, seed=seed)
    observed = random.Random(seed).sample(range(40), 25)
    assert graphtomo.measure(graph, observed=observed) == observe(graph, observed)


def test_a_path_too_long_for_16_bits_is_not_unreachable():
    assert not graphtomo.verify({("0", "17000"): "inf"}, nx.path_graph(17001)).valid


def test_checker_agrees_with_networkx():
    verdicts = set()
    for seed in range(400):
        problem = random_problem(seed)
        names = problem.vertex_names(problem.fixed_size)
        graph = nx.relabel_nodes(nx.gnp_random_graph(len(names), 0.5, seed=seed), dict(enumerate(names)))
        verdicts.add(valid := graphtomo.verify(problem, graph).valid)
        assert valid == fits(problem, graph)
    assert verdicts == {True, False}


def test_each_kind_of_violation_is_named():
    problem = {"distances": [["a", "c", 2]], "required_edges": [["a", "b"]], "allowed_edges": [["a", "b"]]}
    assert graphtomo.verify(problem, graph_of("abcd", ["bc"])).violations == (
        "the graph has 4 vertices, but the problem has 3",
        "the required edge a-b is missing",
        "the edge b-c is not allowed",
        "a-c is 2 in the data, but unreachable in the graph",
    )
    assert graphtomo.verify(problem, graph_of("ab", [])).violations == ("the graph has no vertex 'c'",)


@pytest.mark.parametrize(
    ("tamper", "flaw"),
    [
        (lambda saved: saved["certificate"]["slots"].pop(), "supports a lower bound"),
        (lambda saved: saved.update(lower_bound=saved["lower_bound"] + 1), "supports a lower bound"),
        (lambda saved: saved.update(certificate=None), "supports a lower bound"),
        (lambda saved: saved["certificate"]["slots"].append(saved["certificate"]["slots"][0]), "could fill both"),
        (lambda saved: saved["certificate"]["slots"].append(["0", "nobody", 1]), "no vertex 'nobody'"),
        (lambda saved: saved["certificate"]["slots"].append(["0", "4", 4]), "not inside"),
        (lambda saved: saved["certificate"]["slots"].append(["0", "4", 2]), "'2' could fill"),
        (lambda saved: saved["certificate"]["slots"].append(7), "each slot"),
        (lambda saved: saved["certificate"].update(proved_by_search=1), "graph has only"),
        (lambda saved: saved["certificate"].update(shortcut=["0", "2", "4"]), "not shorter"),
        (lambda saved: saved["edges"].pop(), "in the graph"),
    ],
)
def test_a_tampered_result_fails(tamper, flaw):
    problem = observe(nx.cycle_graph(9), [0, 2, 4, 6])
    saved = graphtomo.solve(problem).to_dict()
    assert graphtomo.verify(problem, saved).certified_bound == 9
    tamper(saved)
    assert flaw in " ".join(graphtomo.verify(problem, saved).violations)


def test_a_false_claim_of_minimality_fails():
    saved = graphtomo.solve(PAPER["D"], vertices=6).to_dict()
    assert graphtomo.verify(PAPER["D"], saved, vertices=6).valid
    assert not graphtomo.verify(PAPER["D"], saved | {"minimal": True}, vertices=6).valid


def test_infeasibility_certificates_are_checked():
    broken = {("a", "b"): 1, ("b", "c"): 2, ("a", "c"): 5}
    assert graphtomo.verify(broken, graphtomo.solve(broken)).valid
    assert not graphtomo.verify(broken | {("a", "c"): 3}, graphtomo.solve(broken)).valid
    problem = half_observed(network(30, 1))
    too_few = graphtomo.solve(problem, vertices=16)
    assert graphtomo.verify(problem, too_few).valid
    assert not graphtomo.verify(problem, too_few, vertices=30).valid


def test_hops_in_a_large_tree_agree_with_networkx():
    tree = nx.random_labeled_tree(2500, seed=3)
    observed = list(range(2499, 0, -13))
    rows = (nx.single_source_shortest_path_length(tree, vertex) for vertex in observed)
    assert hop_matrix(tree, observed).tolist() == [[row[vertex] for vertex in observed] for row in rows]


@pytest.mark.parametrize("cycles", [0, 1, 6, 40])
def test_lengths_between_many_vertices_agree_with_networkx(cycles):
    rng, graph = random.Random(cycles), nx.random_labeled_tree(260, seed=cycles)
    graph.add_edges_from(rng.sample(range(260), 2) for _ in range(cycles))
    nx.set_edge_attributes(graph, {pair: rng.randint(1, 400) / 4 for pair in graph.edges}, "length")
    vertices = rng.choices(range(260), k=200)
    true = nx.floyd_warshall_numpy(graph, range(260), weight="length")[np.ix_(vertices, vertices)]
    assert (distance_matrix(graph, vertices, weighted=True, scale=100) == true).all()
