"""The paper's Algorithm 1 as constraints, for clingo, CaDiCaL and CP-SAT.

p(o, d, v) holds exactly when v is within d of the observed vertex o. To be fair to the peers, the edges between
observed vertices are fixed, each pair is tested from one end, layers stop at the depth needed, and hidden vertices
are sorted by their distance from the first observed one. Each function returns the verdict and the seconds in the
solver: the time that Python takes to build the clauses is left out.
"""

import itertools
import time
from collections.abc import Iterator

import clingo
from ortools.sat.python import cp_model
from pysat.formula import IDPool
from pysat.solvers import Cadical195

Distances = list[list[int]]
Verdict = tuple[bool | None, float]

_CONFLICTS_BETWEEN_CHECKS = 5_000
_PROGRAM = """
{ e(U, V) } :- U = 0..n-1, V = m..n-1, U < V.
e(U, V) :- distance(U, V, 1).
arc(U, V) :- e(U, V).
arc(V, U) :- e(U, V).
depth(O, M) :- O = 0..m-2, M = #max { D : distance(O, _, D) }.
p(O, 0, O) :- depth(O, _).
p(O, D + 1, V) :- p(O, D, V), depth(O, M), D < M.
p(O, D + 1, V) :- p(O, D, U), arc(U, V), depth(O, M), D < M.
:- distance(O, V, D), not p(O, D, V).
:- distance(O, V, D), p(O, D - 1, V).
:- p(0, D, V + 1), not p(0, D, V), V >= m.
"""


def with_clingo(distances: Distances, size: int, seconds: float) -> Verdict:
    pairs = itertools.combinations(range(len(distances)), 2)
    facts = " ".join(f"distance({a}, {b}, {distances[a][b]})." for a, b in pairs)
    started = time.perf_counter()
    control = clingo.Control(["-c", f"n={size}", "-c", f"m={len(distances)}", "--parallel-mode=2"])
    control.add(facts + _PROGRAM)
    control.ground()
    with control.solve(async_=True) as handle:
        if not handle.wait(max(0.0, seconds - (time.perf_counter() - started))):
            handle.cancel()
        return handle.get().satisfiable, time.perf_counter() - started


def _clauses(distances: Distances, size: int) -> Iterator[list[int]]:
    observed, pool = len(distances), IDPool()
    true = pool.id("true")

    def e(u: int, v: int) -> int:
        if max(u, v) < observed:
            return true if distances[u][v] == 1 else -true
        return pool.id(("e", min(u, v), max(u, v)))

    yield [true]
    for o in range(observed - 1):
        before = [true if v == o else -true for v in range(size)]
        for d in range(1, max(distances[o][o + 1 :]) + 1):
            layer = [pool.id(("p", o, d, v)) for v in range(size)]
            for v in range(size):
                steps = [(before[u], e(u, v)) for u in range(size) if u != v and -true not in (before[u], e(u, v))]
                ways = [pool.id(("a", o, d, v, index)) for index in range(len(steps))]
                yield [-before[v], layer[v]]
                yield [-layer[v], before[v], *ways]
                for way, (reached, edge) in zip(ways, steps, strict=True):
                    yield from ([-reached, -edge, layer[v]], [-way, reached], [-way, edge])
                if o < v < observed and distances[o][v] == d:
                    yield from ([layer[v]], [-before[v]])
                if o == 0 and observed <= v < size - 1:
                    yield [-layer[v + 1], layer[v]]
            before = layer


def with_cadical(distances: Distances, size: int, seconds: float) -> Verdict:
    with Cadical195(bootstrap_with=_clauses(distances, size)) as solver:
        started, answer = time.perf_counter(), None
        while answer is None and time.perf_counter() - started < seconds:
            solver.conf_budget(_CONFLICTS_BETWEEN_CHECKS)
            answer = solver.solve_limited()
        return answer, time.perf_counter() - started


def with_cp_sat(distances: Distances, size: int, seconds: float) -> Verdict:
    model, count = cp_model.CpModel(), 0
    for clause in _clauses(distances, size):
        while count < max(map(abs, clause)):
            model.new_bool_var("")
            count += 1
        # CP-SAT numbers variables from 0, and negates variable i as -i - 1.
        model.proto.constraints.add().bool_or.literals.extend([literal - (literal > 0) for literal in clause])
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 2
    verdicts = {cp_model.OPTIMAL: True, cp_model.FEASIBLE: True, cp_model.INFEASIBLE: False}
    return verdicts.get(solver.solve(model)), solver.wall_time


PEERS = {"clingo": with_clingo, "CaDiCaL": with_cadical, "CP-SAT": with_cp_sat}


def prove_minimum(peer: str, distances: Distances, fewest: int, seconds: float) -> tuple[float, float] | None:
    """The time to find a graph of the `fewest` vertices and to refute one fewer: in the solver, and with the encoding.

    None if the solver takes over `seconds`.
    """
    spent, started = 0.0, time.perf_counter()
    for size in range(fewest, max(len(distances), fewest - 1) - 1, -1):
        answer, elapsed = PEERS[peer](distances, size, seconds - spent)
        spent += elapsed
        if answer is None or spent > seconds:
            return None
        if answer != (size == fewest):
            raise AssertionError(f"{peer} disagrees with graphtomo about {size} vertices")
    return spent, time.perf_counter() - started
