"""The checker's second half: a result's claims about bounds and infeasibility. It shares no solver code."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from graphtomo.errors import InputError, shown
from graphtomo.model.distances import UNMEASURED, UNREACHABLE
from graphtomo.model.problem import Problem, whole_number
from graphtomo.model.results import Verification

_ROWS_AT_ONCE = 256


def check_claims(problem: Problem, saved: Mapping[str, Any], graph_size: int) -> Verification:
    """Check `lower_bound`, `minimal` and an `infeasible` status against the result's certificate."""
    if not any(saved.get(key) for key in ("certificate", "lower_bound", "minimal", "status")):
        return Verification(())
    try:
        return _check(problem, saved, graph_size)
    except InputError as flaw:
        return Verification((f"certificate: {flaw}",))


def _check(problem: Problem, saved: Mapping[str, Any], graph_size: int) -> Verification:
    certificate = saved.get("certificate") or {}
    if not isinstance(certificate, Mapping):
        raise InputError(f"expected an object, not {shown(certificate)}")
    slots, shortcut = certificate.get("slots", []), certificate.get("shortcut", [])
    if not isinstance(slots, list) or not isinstance(shortcut, list):
        raise InputError("slots and shortcut must be lists")
    _check_slots(problem, slots)
    certified = len(problem.names) + len(slots)
    searched = whole_number(certificate.get("proved_by_search", 0), "proved_by_search")
    claimed = whole_number(saved.get("lower_bound") or 0, "lower_bound")
    if claimed > certified + searched:
        raise InputError(f"it supports a lower bound of {certified + searched}, but the result claims {claimed}")
    if graph_size and certified + searched > graph_size:
        raise InputError(f"it claims {certified + searched} vertices, but the graph has only {graph_size}")
    if saved.get("minimal") and graph_size != certified + searched:
        raise InputError(f"it does not show that {graph_size} vertices are the fewest")
    if shortcut:
        _check_shortcut(problem, shortcut)
    elif saved.get("status") == "infeasible" and certified <= (problem.fixed_size or certified):
        raise InputError("it does not show that no graph fits; a proof by search can only be run again")
    unchecked = f"the step from {certified} to {certified + searched} vertices rests on a search, not rechecked"
    return Verification((), certified, (unchecked,) if searched else ())


def _known_distances(problem: Problem) -> np.ndarray:
    known = problem.matrix.copy()
    for u, v in problem.required_edges:
        known[u, v] = known[v, u] = 1
    return known


def _numbers(problem: Problem, names: list[Any]) -> list[int]:
    number = {name: index for index, name in enumerate(problem.names)}
    for name in names:
        if not isinstance(name, str) or name not in number:
            raise InputError(f"the data have no vertex {shown(name)}")
    return [number[name] for name in names]


def _check_shortcut(problem: Problem, names: list[Any]) -> None:
    path, known = _numbers(problem, names), _known_distances(problem)
    steps = [int(known[u, v]) for u, v in pairwise(path)]
    claimed = int(problem.matrix[path[0], path[-1]])
    if UNMEASURED in steps or UNREACHABLE in steps or (claimed != UNREACHABLE and sum(steps) >= claimed):
        raise InputError(f"the chain {'-'.join(names)} is not shorter than the distance between its ends")


def _check_slots(problem: Problem, slots: list[Any]) -> None:
    """A vertex in a slot is near both its ends. Show that this is too near for any other role."""
    if not slots:
        return
    if not all(isinstance(slot, list) and len(slot) == 3 for slot in slots):
        raise InputError("each slot must be [name, name, step]")
    known = _known_distances(problem)
    a, b = (np.array(_numbers(problem, [slot[end] for slot in slots])) for end in (0, 1))
    for slot, distance in zip(slots, known[a, b].tolist(), strict=True):
        if not 0 < whole_number(slot[2], "a step") < distance < UNREACHABLE:
            raise InputError(f"the slot {shown(slot)} is not inside a measured path")
    to_a = np.array([slot[2] for slot in slots], np.int16)
    to_b = known[a, b] - to_a
    least = _least_distances(known)
    for start in range(0, len(slots), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        # How far each of these slots must be from each named vertex.
        apart = np.maximum(least[a[rows]] - to_a[rows, None], least[b[rows]] - to_b[rows, None])
        for row, vertex in np.argwhere(apart <= 0)[:1]:
            raise InputError(f"{shown(problem.names[vertex])} could fill the slot {slots[start + row]}")
        compatible = (apart[:, a] <= to_a) & (apart[:, b] <= to_b)
        np.fill_diagonal(compatible[:, start:], False)
        for row, other in np.argwhere(compatible)[:1]:
            raise InputError(f"one vertex could fill both {slots[start + row]} and {slots[other]}")


def _least_distances(known: np.ndarray) -> np.ndarray:
    """What the triangle inequality makes of the unmeasured pairs."""
    if known.min() != UNMEASURED:
        return known
    most = np.where(known == UNMEASURED, UNREACHABLE, known)
    for via in range(len(known)):
        most = np.minimum(most, most[:, [via]] + most[via])
    least = 1 - np.eye(len(known), dtype=np.int16)
    for via in range(len(known)):
        least = np.maximum(least, known[via] - most[:, [via]])
    return np.maximum(least, least.T)
