"""Continental backbones, each in a fresh process with the default time limit."""

import graphtomo
from benchmarks.measuring import in_child, peak_megabytes, table, timed
from benchmarks.problems import Case, cases


def _solve(case: Case) -> tuple[object, ...]:
    seconds, solution = timed(graphtomo.solve, case.problem())
    found, bound = len(solution.vertices), solution.lower_bound
    name = case.network.partition("/")[2]
    return name, case.vertices, found, bound, 100 * (found - bound) / bound, seconds, peak_megabytes()


def run() -> None:
    headings = ("backbone", "true size", "found", "lower bound", "gap %", "s", "peak MB")
    table(headings, (in_child(_solve, case, timeout=600) for case in cases("backbones")))
