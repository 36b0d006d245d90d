"""False claims that once came out as checked."""

import random

import pytest

import graphtomo
from graphtomo.checker.formula import dimacs_text, statement
from graphtomo.model.inputs import as_problem

STAR = {("a", "b"): 2, ("a", "c"): 2, ("b", "c"): 2}
FAR = STAR | {("a", "z"): 10**9}
RING = {
    "status": "solved",
    "vertices": list("abcxyz"),
    "edges": [list(pair) for pair in ("ax", "xb", "by", "yc", "cz", "za")],
    "lower_bound": 6,
    "minimal": True,
    "certificate": {"proved_by_search": 3},
}
TRIANGLE = {
    "status": "solved",
    "vertices": list("abcz"),
    "edges": [list(pair) for pair in ("ab", "ac", "bc", "az")],
    "lengths": [2, 2, 2, 10**9],
}


@pytest.mark.parametrize("seed", range(40))
def test_no_proof_refutes_a_formula_that_has_a_solution(tmp_path, seed):
    """Four vertices fit the star. The first proof adds a blocked clause, deletes it, and then asserts its negation."""
    clauses, rng = statement(as_problem(STAR), 5, []), random.Random(seed)
    fresh = 1 + max(abs(literal) for clause in clauses for literal in clause)
    steps = [f"{fresh} -1 0", f"d {fresh} -1 0", f"-{fresh} 0"]
    for _ in range(seed):
        clause = rng.choice([rng.choice(clauses), [rng.choice([-1, 1]) * rng.randint(1, fresh)]])
        steps.insert(rng.randint(0, len(steps)), rng.choice(["", "d "]) + " ".join(map(str, [*clause, 0])))
    (tmp_path / "bound.cnf").write_text(dimacs_text(clauses))
    (tmp_path / "bound.drat").write_text("\n".join([*steps, "0", ""]))
    verification = graphtomo.verify(STAR, RING, proof=tmp_path)
    assert (verification.valid, "minimal" in verification.checked) == (False, False)


@pytest.mark.parametrize("sliver", [0.0099, 1e-5, 1e-9])
def test_slivers_add_nothing_to_a_bound(sliver):
    segments = [["a", "z", 0, 10**9], *[["a", "a", 0, sliver]] * 700]
    forged = TRIANGLE | {"minimal": True, "length_bound": 10**9 + 6, "certificate": {"segments": segments}}
    verification = graphtomo.verify(FAR, forged)
    assert (verification.valid, (verification.certified_length or 0) <= 10**9) == (False, True)


def test_one_long_distance_buys_no_allowance_for_the_others():
    assert graphtomo.verify(FAR, TRIANGLE).valid
    for lengths in ([2.009, 2, 2, 10**9], [2.000900000000001, 2, 2, 10**9], [2, 2, 2, 10**9 - 0.005]):
        assert not graphtomo.verify(FAR, TRIANGLE | {"lengths": lengths}).valid
    assert not graphtomo.verify(FAR, TRIANGLE | {"total_length": 10**9 + 5.5}).valid
    found = graphtomo.solve(FAR, weighted=True).to_dict()
    assert "minimal" not in graphtomo.verify(FAR, found | TRIANGLE | {"hidden": [], "total_length": None}).checked


def test_a_correction_is_of_two_names_not_of_their_joined_text():
    data = {("a", "b-c"): 5, ("a-b", "c"): 1}
    saved = {"status": "fitted", "vertices": ["a", "b-c", "a-b", "c"], "edges": [["a", "b-c"], ["a-b", "c"]]}
    assert graphtomo.verify(data, saved | {"corrections": [["a", "b-c", 5, 1]]}).valid
    assert not graphtomo.verify(data, saved | {"corrections": [["a-b", "c", 5, 1]]}).valid
