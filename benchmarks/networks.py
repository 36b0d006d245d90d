"""The 229 real networks: the minimum, uniqueness, and partial data."""

import statistics
from collections import Counter

import graphtomo
from benchmarks.measuring import table, timed
from benchmarks.problems import Case, cases, with_gaps


def _minimum(case: Case, _: int) -> tuple[float, str]:
    seconds, solution = timed(graphtomo.solve, case.problem(), time_limit=10)
    if not solution.minimal:
        return seconds, "not proved"
    return seconds, "proved" if (case.at_least or 0) <= len(solution.vertices) <= case.at_most else "OUT OF BOUNDS"


def _unique(case: Case, _: int) -> tuple[float, str]:
    seconds, result = timed(graphtomo.unique, case.problem(), time_limit=30)
    return seconds, result.status


def _partial(case: Case, seed: int) -> tuple[float, str]:
    problem = with_gaps(case.problem(), 0.2, seed)
    seconds, solution = timed(graphtomo.solve, problem, vertices=case.vertices, time_limit=30)
    return seconds, solution.status


def run() -> None:
    rows = []
    tasks = {"fewest vertices": _minimum, "`unique`": _unique, "true size, a fifth unmeasured": _partial}
    for title, task in tasks.items():
        times, verdicts = zip(*(task(case, seed) for seed, case in enumerate(cases("networks"))), strict=True)
        counts = ", ".join(f"{count} {verdict}" for verdict, count in Counter(verdicts).most_common())
        rows.append((title, counts, statistics.median(times), max(times)))
    table(("task", "outcome", "median s", "slowest s"), rows)
