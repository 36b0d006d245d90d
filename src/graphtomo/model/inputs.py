"""Turns what a library user has into a `Problem` or `Measurements`."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from graphtomo.errors import InputError, note, shown
from graphtomo.model.distances import plain_hop_matrix
from graphtomo.model.measurements import Measurements
from graphtomo.model.names import distinct_names
from graphtomo.model.options import Disagree, choose
from graphtomo.model.problem import Problem
from graphtomo.model.recording import record_array, record_dict, record_pairs, square_array
from graphtomo.model.settling import settle

# A Problem, Measurements, a square array or nested list, a DataFrame, the JSON form, {(a, b): d} or {a: {b: d}}.
ProblemLike = Any

# Lengths are floats, and the search cannot keep apart what is this much shorter than the longest distance.
_SMALLEST_SHARE = 1e-10


def as_problem(
    data: ProblemLike, vertices: int | None = None, *, disagree: str | None = None, tolerance: float = 0
) -> Problem:
    """The exact hop counts that `data` describes, with `vertices` vertices if that is given."""
    found = _recorded(data)
    if isinstance(found, Measurements) or tolerance:
        found = Problem.from_measurements(as_measurements(found), disagree=disagree, tolerance=tolerance)
    elif disagree is not None:
        choose(Disagree, disagree, "disagree")
    return found.with_vertex_count(vertices)


def as_measurements(data: ProblemLike) -> Measurements:
    """Every reading in `data`, as it came."""
    found = _recorded(data)
    return (found.to_measurements() if isinstance(found, Problem) else found).unmerged()


def as_lengths(data: ProblemLike, *, disagree: str | None = None, tolerance: float = 0) -> Measurements:
    """One reading for each pair, of any size and precision."""
    measurements = as_measurements(data).readings_alone()
    measurements.require_lengths()
    low, high = measurements.low, measurements.high
    is_noise = (high > 0) & (high < _SMALLEST_SHARE * high.max(initial=0, where=high < np.inf))
    for index in np.flatnonzero(is_noise)[:1].tolist():
        note(f"{measurements.statement(index)}, too small beside the others to tell from 0, and was read as 0")
        measurements = replace(measurements, low=np.where(is_noise, 0, low), high=np.where(is_noise, 0, high))
    measurements = replace(measurements, given_digits=(digits := measurements.digits))
    return settle(measurements, disagree=disagree, tolerance=tolerance, rounding=digits.rounding(measurements.high))


def _recorded(data: ProblemLike) -> Problem | Measurements:
    if isinstance(data, str | os.PathLike):
        raise InputError(f"expected distances, not a path; use graphtomo.read_problem({shown(str(data))})")
    if isinstance(data, nx.Graph):
        raise InputError("expected distances, not a graph; graphtomo.measure(graph) gives its distances")
    if isinstance(data, Problem | Measurements):
        return data
    if isinstance(data, Mapping):
        return _from_mapping(data)
    return _from_frame(data) if hasattr(data, "columns") and hasattr(data, "index") else from_square(data)


def from_square(values: Any, names: Iterable[object] | None = None) -> Problem | Measurements:
    """Plain hop counts go straight to a `Problem`, which takes a tenth of the memory."""
    array, labels = square_array(values, names)
    matrix = plain_hop_matrix(array)
    return record_array(array, labels) if matrix is None else Problem(labels, matrix)


def _from_mapping(data: Mapping[Any, Any]) -> Measurements:
    if data and all(isinstance(key, tuple) for key in data):
        return record_pairs([(*pair, distance) for pair, distance in data.items()])
    if data and all(isinstance(row, Mapping) for row in data.values()):
        triples = [(a, b, distance) for a, row in data.items() for b, distance in row.items()]
        return record_pairs(triples, vertices=dict.fromkeys([*data, *(b for _, b, _ in triples)]))
    return record_dict(data)


def _from_frame(frame: Any) -> Problem | Measurements:
    rows, columns = distinct_names(frame.index), distinct_names(frame.columns)
    values = frame.to_numpy()
    if values.dtype == object:
        values = frame.to_numpy(dtype=object, na_value=None)
    if set(rows) == set(columns):
        position = {name: index for index, name in enumerate(columns)}
        return from_square(values[:, [position[name] for name in rows]], names=rows)
    # Three rows of pairs are square too, but end on a distance rather than on the diagonal's 0.
    is_square = len(rows) == len(columns) and (len(rows) != 3 or not values[2, 2] or values[2, 2] != values[2, 2])
    for unnamed, names in ((frame.index, columns), (frame.columns, rows)):
        if is_square and list(unnamed) == list(range(len(unnamed))):
            return from_square(values, names=names)
    if len(columns) == 3 and list(frame.index) == list(range(len(rows))):
        return record_pairs(frame.to_numpy(dtype=object, na_value=None).tolist())
    odd = min(set(rows) ^ set(columns))
    raise InputError(f"rows and columns must have the same names, and {shown(odd)} is on one side only")
