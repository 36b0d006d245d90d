import itertools
import json

import networkx as nx
import pytest
from pysat.solvers import Minisat22

import graphtomo
from graphtomo.checker.certificates import certificate_lists, check_slots
from graphtomo.checker.formula import dimacs_text, statement

from reference import PAPER, all_fitting, observe, random_problem, ranged_problem

STAR = dict.fromkeys(itertools.combinations("abc", 2), 2)
ABOUT_BOUNDS = {"lower_bound", "minimal", "infeasible", "conflict", "conflict.minimal"}


def small_problem(seed):
    problem = (random_problem if seed % 4 else ranged_problem)(seed)
    is_free = seed % 5 == 0 and problem.allowed_edges is None
    return graphtomo.Problem.from_dict(problem.to_dict() | {"vertex_count": None}) if is_free else problem


@pytest.mark.parametrize("first", range(0, 1000, 100))
def test_no_honest_result_is_refuted_and_proofs_leave_no_bound_unchecked(first, tmp_path):
    needed_proof = 0
    for seed in range(first, first + 100):
        problem = small_problem(seed)
        saved = json.loads(json.dumps(graphtomo.solve(problem, certain=seed % 2, proof=tmp_path).to_dict()))
        plain, proved = graphtomo.verify(problem, saved), graphtomo.verify(problem, saved, proof=tmp_path)
        assert (plain.violations, proved.violations, ABOUT_BOUNDS & set(proved.unchecked)) == ((), (), set()), seed
        needed_proof += bool(ABOUT_BOUNDS & set(plain.unchecked))
    assert needed_proof


@pytest.mark.parametrize("seed", range(150))
def test_the_formula_has_a_model_exactly_when_a_graph_fits(seed):
    problem = (random_problem if seed % 2 else ranged_problem)(seed)
    _, pins = check_slots(problem, *certificate_lists(graphtomo.solve(problem).to_dict(), "slots", "fillers"))
    with Minisat22(
        bootstrap_with=statement(problem, problem.fixed_size, pins[: problem.fixed_size - len(problem.names)])
    ) as solver:
        assert solver.solve() == bool(all_fitting(problem))


def test_a_proof_is_tied_to_its_data(tmp_path):
    problem = observe(nx.gnm_random_graph(20, 30, seed=101), range(13))
    other = observe(nx.gnm_random_graph(26, 42, seed=93), range(16))
    solution, others = (
        graphtomo.solve(data, proof=tmp_path / name) for data, name in ((problem, "own"), (other, "other"))
    )
    assert graphtomo.verify(problem, solution).unchecked == ("lower_bound", "minimal")
    assert graphtomo.verify(problem, solution, proof=tmp_path / "own").certified_bound == len(solution.graph)
    assert graphtomo.verify(other, others, proof=tmp_path / "other").unchecked == ()
    assert (
        "not the formula of these data" in graphtomo.verify(problem, solution, proof=tmp_path / "other").violations[0]
    )


def test_a_proof_with_a_wrong_step_is_refuted(tmp_path):
    forged = graphtomo.solve(STAR, vertices=6).to_dict() | {"lower_bound": 6, "minimal": True, "vertex_count": None}
    forged["certificate"]["proved_by_search"] = 2
    problem = graphtomo.Problem.from_pairs([(*pair, 2) for pair in STAR])
    clauses = statement(problem, 5, check_slots(problem, forged["certificate"]["slots"], [])[1])
    (tmp_path / "bound.cnf").write_text(dimacs_text(clauses))
    for steps in ("0\n", "-1 0\n0\n", "rubbish", "2 0\n"):
        (tmp_path / "bound.drat").write_text(steps)
        assert "bound.drat" in graphtomo.verify(STAR, forged, proof=tmp_path).violations[0]
    assert "minimal" in graphtomo.verify(STAR, forged).unchecked


def test_a_claim_about_one_size_says_so():
    assert "about 3 vertices only" in graphtomo.verify(STAR, graphtomo.solve(STAR, vertices=3)).notes[0]


@pytest.mark.parametrize(
    "forgery",
    [
        {"hidden": []},
        {"hidden": ["h1", "1"]},
        {"spare_vertices": 1},
        {"certain_edges": [["3", "h1"]]},
        {"choice_edges": [["1", "2"]]},
        {"conflict": {"distances": [["1", "2", 2]], "vertex_count": None}},
        {"conflict": {"distances": [["1", "2", 7]], "vertex_count": 4}},
        {"conflict": {"distances": [], "forbidden_edges": [["1", "2"]], "vertex_count": 4}},
        {"assignment": [1]},
    ],
)
def test_forged_claims_are_refuted(forgery):
    saved = graphtomo.solve(PAPER["C"], certain=True).to_dict()
    assert graphtomo.verify(PAPER["C"], saved).valid
    assert graphtomo.verify(PAPER["C"], saved | forgery).refuted == tuple(forgery)


def test_what_cannot_be_decided_is_listed():
    saved = graphtomo.solve(PAPER["C"]).to_dict()
    needless = saved | {"edges": [*saved["edges"], ["3", "h1"]]}
    assert graphtomo.verify(PAPER["C"], needless | {"certain_edges": needless["edges"]}).refuted == ("certain_edges",)
    assert graphtomo.verify(PAPER["C"], needless | {"certain_edges": [["3", "h1"]]}).unchecked == ("certain_edges",)
    assert graphtomo.verify(PAPER["C"], saved | {"unique": True}).unchecked == ("unique",)
    assert graphtomo.verify(PAPER["C"], graphtomo.solve(PAPER["C"], time_limit=0)).valid
