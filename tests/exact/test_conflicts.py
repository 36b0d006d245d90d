import itertools

import numpy as np
import pytest

import graphtomo
from graphtomo import Problem

from reference import all_fitting, random_problem


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        ({("a", "b"): 1, ("b", "c"): 2, ("a", "c"): 5}, "a-c is 5, but a-b is 1 and b-c is 2"),
        ({("a", "b"): 1, ("b", "c"): 1, ("c", "d"): 1, ("a", "d"): 4}, "a-d is 4, but a-b is 1, b-c is 1 and c-d is 1"),
        ({("a", "b"): 1, ("b", "c"): 2, ("a", "c"): "inf"}, "a-c is unreachable, but a-b is 1 and b-c is 2"),
        ({"distances": [["a", "b", 2]], "required_edges": [["a", "b"]]}, "a-b is 2, but the edge a-b is required"),
    ],
)
def test_a_shortcut_is_told_in_the_users_names(problem, reason):
    solution = graphtomo.solve(problem)
    assert (solution.status, solution.reason) == ("infeasible", reason)


def problem_from(names, size, rules):
    def of_kind(kind):
        return [rule for rule_kind, rule in rules if rule_kind == kind]

    forbidden = of_kind("forbidden")
    return Problem.from_pairs(
        of_kind("distance"),
        vertices=names,
        vertex_count=size,
        required_edges=of_kind("required"),
        allowed_edges=[pair for pair in itertools.combinations(names, 2) if pair not in forbidden]
        if forbidden
        else None,
    )


def test_conflicts_are_infeasible_and_minimal():
    kinds_seen = set()
    for problem in map(random_problem, range(400)):
        conflict = graphtomo.solve(problem).conflict
        if conflict is None or conflict.vertex_count is None or problem.fixed_size > 5:
            continue
        rules = [("distance", rule) for rule in conflict.distances]
        rules += [("required", rule) for rule in conflict.required_edges]
        rules += [("forbidden", rule) for rule in conflict.forbidden_edges]
        kinds_seen |= {kind for kind, _ in rules}
        assert conflict.minimal
        assert not all_fitting(problem_from(problem.names, problem.fixed_size, rules))
        for fewer in itertools.combinations(rules, len(rules) - 1):
            assert graphtomo.solution_exists(problem_from(problem.names, problem.fixed_size, fewer))
    assert kinds_seen >= {"distance", "required"}


def test_a_conflict_names_the_forbidden_edges_that_matter():
    problem = {
        "vertices": list("abcd"),
        "distances": [["a", "c", 2], ["b", "d", 1]],
        "allowed_edges": ["ab", "bd", "cd"],
    }
    problem["allowed_edges"] = [list(pair) for pair in problem["allowed_edges"]]
    conflict = graphtomo.solve(problem).conflict
    assert (conflict.distances, conflict.forbidden_edges) == ((("a", "c", 2),), (("a", "d"), ("b", "c")))


def test_a_conflict_too_large_to_list_is_left_to_the_certificate():
    matrix = 4 * (1 - np.eye(400))
    matrix[0, 1] = matrix[1, 0] = np.nan
    solution = graphtomo.solve(matrix, vertices=401)
    assert (solution.status, solution.conflict) == ("infeasible", None)
    assert "infeasible" in graphtomo.verify(matrix, solution).checked
