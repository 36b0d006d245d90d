import itertools
import random

import networkx as nx
import pytest

import graphtomo
from graphtomo.exact.encoding import Encoding
from graphtomo.exact.metric import analyse
from graphtomo.exact.pieces import whole_piece
from graphtomo.runtime.deadline import Deadline

from reference import distances, fits, graph_of, half_observed, network, observe


def smallest_in_atlas(observed_count):
    """For each matrix that a graph of up to 7 vertices gives, up to order, the fewest vertices that do."""
    fewest = {}
    orders = list(itertools.permutations(range(observed_count)))
    keys = {}
    for graph in nx.graph_atlas_g():
        lengths = dict(nx.all_pairs_shortest_path_length(graph))
        for observed in itertools.combinations(graph, observed_count):
            matrix = tuple(tuple(lengths[a].get(b, float("inf")) for b in observed) for a in observed)
            if matrix not in keys:
                pairs = list(itertools.combinations(range(observed_count), 2))
                keys[matrix] = min(tuple(matrix[order[i]][order[j]] for i, j in pairs) for order in orders)
            fewest.setdefault(keys[matrix], (matrix, len(graph)))
    return fewest.values()


@pytest.mark.parametrize("observed_count", [2, 3, 4, 5])
def test_minimum_agrees_with_the_atlas(observed_count):
    for matrix, fewest in smallest_in_atlas(observed_count):
        solution = graphtomo.solve(matrix)
        assert (len(solution.graph), solution.minimal) == (fewest, True)
        assert graphtomo.verify(matrix, solution).valid
        if fewest > observed_count:
            assert not graphtomo.solution_exists(graphtomo.Problem.from_matrix(matrix, vertex_count=fewest - 1))


@pytest.mark.parametrize(("size", "edges", "observed", "seed"), [(20, 30, 13, 101), (26, 42, 16, 93)])
def test_a_bound_proved_by_sat_holds_without_pins_or_pieces(size, edges, observed, seed):
    problem = observe(nx.gnm_random_graph(size, edges, seed=seed), range(observed))
    solution = graphtomo.solve(problem)
    assert (solution.minimal, solution.certificate.proved_by_search) == (True, 1)
    assert "rests on a search" in graphtomo.verify(problem, solution).notes[0]
    piece, hidden = whole_piece(analyse(problem, Deadline())), len(solution.graph) - observed
    assert Encoding(piece, hidden, [], Deadline()).sat.is_satisfiable()
    assert not Encoding(piece, hidden - 1, [], Deadline()).sat.is_satisfiable()


@pytest.mark.parametrize("seed", range(12))
def test_networks_get_a_minimum_with_no_needless_edge(seed):
    problem = half_observed(network(45, seed), seed)
    solution = graphtomo.solve(problem)
    assert solution.minimal
    assert len(solution.graph) <= 45
    assert fits(problem, solution.graph)
    for pair in solution.edges:
        assert not fits(problem, nx.restricted_view(solution.graph, [], [pair]))


@pytest.mark.parametrize("seed", range(12))
def test_partial_data_get_a_graph_of_the_true_size(seed):
    kept = random.Random(seed).sample(distances(network(30, seed), range(0, 30, 2)), 80)
    problem = graphtomo.Problem.from_pairs(kept, vertex_count=30)
    solution = graphtomo.solve(problem)
    assert fits(problem, solution.graph)
    assert graphtomo.verify(problem, solution).valid


def test_spare_vertices_are_reported_and_attached():
    solution = graphtomo.solve(observe(nx.cycle_graph(6), [0, 2, 4]), vertices=9)
    assert (len(solution.graph), solution.spare_vertices, solution.minimal) == (9, 5, False)
    assert nx.is_tree(solution.graph)
    assert "more than the data need: 4 are enough" in solution.reason


@pytest.mark.parametrize("seed", range(25))
def test_trees_and_forests_come_back(seed):
    rng = random.Random(seed)
    forest = nx.random_labeled_tree(rng.randint(2, 60), seed=seed)
    forest.remove_edges_from(rng.sample(list(forest.edges), min(seed % 3, 1)))
    observed = [vertex for vertex in forest if forest.degree(vertex) <= 1 or rng.random() < 0.2]
    rng.shuffle(observed)
    problem = observe(forest, observed)
    solution = graphtomo.solve(problem)
    assert nx.vf2pp_is_isomorphic(solution.graph, forest)
    assert graphtomo.verify(problem, solution).certified_bound == len(forest)


def test_a_tree_metric_with_a_half_way_fork_is_no_tree():
    solution = graphtomo.solve({("a", "b"): 3, ("a", "c"): 3, ("b", "c"): 3})
    assert nx.is_isomorphic(solution.graph, graph_of("abcxyz", ["ax", "by", "cz", "xy", "yz", "zx"]))
