"""The one model behind the paper's Problem 1 and Problem 2."""

import difflib
import itertools
import numbers
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from graphtomo.errors import InputError, located, shown
from graphtomo.model.distances import (
    UNMEASURED,
    UNREACHABLE,
    Matrix,
    distance_text,
    encode_array,
    parse_distance,
    symmetrise,
)
from graphtomo.runtime import limits

# Two vertex numbers, the smaller first. Named vertices are numbered in order, and hidden ones after them.
Edge = tuple[int, int]

FORMAT_VERSION = 1
_KEYS = ("format_version", "vertices", "vertex_count", "distances", "required_edges", "allowed_edges")


def edge(u: int, v: int) -> Edge:
    return (u, v) if u < v else (v, u)


@dataclass(frozen=True, eq=False)
class Problem:
    """Named vertices, the distances measured between them, and any rules on the graph.

    Build one with `from_matrix`, `from_pairs` or `from_dict`, which check their input.

    >>> problem = Problem.from_pairs([("a", "b", 2), ("b", "c", 1)], vertex_count=4)
    >>> problem.vertex_names(4), problem.is_complete
    (('a', 'b', 'c', 'h1'), False)
    """

    names: tuple[str, ...]
    matrix: Matrix
    """Symmetric and read-only. Holds hop counts, `UNMEASURED` and `UNREACHABLE`."""
    vertex_count: int | None = None
    """Named and hidden vertices together. None asks for the fewest."""
    required_edges: frozenset[Edge] = frozenset()
    allowed_edges: frozenset[Edge] | None = None
    """None allows every edge. Otherwise there are no hidden vertices."""

    def __post_init__(self) -> None:
        self.matrix.flags.writeable = False
        if not self.names:
            raise InputError("there are no vertices")
        if self.vertex_count is None:
            return
        count = whole_number(self.vertex_count, "the vertex count")
        object.__setattr__(self, "vertex_count", count)
        limits.require_at_most(limits.VERTICES, count, "the vertex count")
        if count < len(self.names):
            raise InputError(f"the vertex count is {count}, but {len(self.names)} vertices are named")
        if self.allowed_edges is not None and count != len(self.names):
            raise InputError(
                f"the vertex count is {count}, but with allowed_edges the {len(self.names)} named vertices "
                "are all there are; list the others under vertices"
            )

    @classmethod
    def from_matrix(
        cls, values: Any, *, names: Iterable[object] | None = None, vertex_count: int | None = None
    ) -> Self:
        """From a square array. NaN or None is not measured, and infinity is unreachable."""
        try:
            array = np.asarray(values)
        except ValueError:
            raise InputError("the rows of the matrix differ in length") from None
        if array.ndim != 2 or array.shape[0] != array.shape[1]:
            raise InputError(f"a distance matrix must be square, and this one has shape {array.shape}")
        limits.require_at_most(limits.NAMED_VERTICES, len(array), "the number of named vertices")
        if np.ma.is_masked(values):
            array = np.where(np.ma.getmaskarray(values), np.nan, array)
        labels = distinct_names(range(1, len(array) + 1) if names is None else names)
        if len(labels) != len(array):
            raise InputError(f"there are {len(labels)} names for {len(array)} rows")

        def cell(row: int, column: int) -> str:
            return f"{labels[row]}-{labels[column]}"

        matrix = encode_array(array, cell)
        symmetrise(matrix, cell)
        return cls(labels, matrix, vertex_count)

    @classmethod
    def from_pairs(
        cls,
        distances: Iterable[Sequence[Any]],
        *,
        vertices: Iterable[object] | None = None,
        vertex_count: int | None = None,
        required_edges: Iterable[Sequence[object]] = (),
        allowed_edges: Iterable[Sequence[object]] | None = None,
    ) -> Self:
        """From (name, name, distance) triples. Without `vertices`, names are numbered as they appear."""
        with located("vertices"):
            table = PairTable(vertices)
        for number, entry in enumerate(distances, 1):
            with located(f"distances, entry {number}"):
                table.add(*_fields(entry, 3, "[name, name, distance]"))
        required = table.edges(required_edges, "required_edges")
        allowed = None if allowed_edges is None else table.edges(allowed_edges, "allowed_edges")
        return cls(table.names, table.matrix(), vertex_count, required, allowed)

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Self:
        """From the JSON form, as `to_dict` writes it."""
        check_format_version(data)
        for key in data:
            if key not in _KEYS:
                close = difflib.get_close_matches(str(key).strip().lower(), _KEYS, n=1)
                hint = f"did you mean '{close[0]}'?" if close else f"the keys are {', '.join(_KEYS)}"
                raise InputError(f"unknown key {shown(key)}; {hint}")
        if data.get("distances") is None:
            raise InputError("the key 'distances' is missing")
        given = {key: data[key] for key in _KEYS[1:] if data.get(key) is not None}
        for key, value in given.items():
            if key != "vertex_count" and (isinstance(value, str | Mapping) or not isinstance(value, Iterable)):
                raise InputError(f"{key} must be a list, not {shown(value)}")
        return cls.from_pairs(**given)

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {"format_version": FORMAT_VERSION, "vertices": list(self.names)}
        if self.vertex_count is not None:
            data["vertex_count"] = self.vertex_count
        data["distances"] = [self.named_measurement(*entry) for entry in self.measurements()]
        if self.required_edges:
            data["required_edges"] = self.named_edges(self.required_edges)
        if self.allowed_edges is not None:
            data["allowed_edges"] = self.named_edges(self.allowed_edges)
        return data

    def named_measurement(self, a: int, b: int, distance: int) -> list[Any]:
        return [self.names[a], self.names[b], "inf" if distance == UNREACHABLE else distance]

    def named_edges(self, edges: Iterable[Edge]) -> list[list[str]]:
        return [[self.names[u], self.names[v]] for u, v in sorted(edges)]

    def measurements(self) -> Iterator[tuple[int, int, int]]:
        """Each measured pair once, as (a, b, distance) with a < b."""
        for a, row in enumerate(self.matrix):
            later = a + 1 + np.flatnonzero(row[a + 1 :] != UNMEASURED)
            yield from zip(itertools.repeat(a), later.tolist(), row[later].tolist())

    @cached_property
    def is_complete(self) -> bool:
        """Whether every pair of named vertices is measured."""
        return bool(self.matrix.min() != UNMEASURED)

    @property
    def fixed_size(self) -> int | None:
        """The number of vertices, where the problem settles it."""
        return self.vertex_count if self.allowed_edges is None else len(self.names)

    def with_vertex_count(self, count: int | None) -> Self:
        """The same data with `count` vertices. None changes nothing."""
        return self if count is None else replace(self, vertex_count=count)

    def vertex_names(self, count: int) -> tuple[str, ...]:
        """Names for `count` vertices: the user's, then hidden ones that collide with none of them."""
        return (*self.names, *unused_names(set(self.names), count - len(self.names)))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Problem)
            and (self.names, self.vertex_count) == (other.names, other.vertex_count)
            and (self.required_edges, self.allowed_edges) == (other.required_edges, other.allowed_edges)
            and np.array_equal(self.matrix, other.matrix)
        )


class PairTable:
    """Collects measurements one at a time, and rejects those that disagree."""

    def __init__(self, vertices: Iterable[object] | None = None) -> None:
        self._closed = vertices is not None
        names = () if vertices is None else distinct_names(vertices)
        self._numbers = {name: number for number, name in enumerate(names)}
        self._distances: dict[Edge, int] = {}

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self._numbers)

    def number(self, value: object) -> int:
        name = vertex_name(value)
        if name not in self._numbers:
            if self._closed:
                raise InputError(f"{shown(name)} is not listed under vertices")
            self._numbers[name] = len(self._numbers)
            limits.require_at_most(limits.NAMED_VERTICES, len(self._numbers), "the number of named vertices")
        return self._numbers[name]

    def add(self, first: object, second: object, value: object) -> None:
        a, b, distance = self.number(first), self.number(second), parse_distance(value)
        if distance == UNMEASURED or (a == b and distance == 0):
            return
        if a == b:
            raise InputError(f"{shown(first)} is 0 from itself, not {distance_text(distance)}")
        if distance == 0:
            raise InputError(f"{first}-{second}: two different vertices cannot be 0 apart")
        earlier = self._distances.setdefault(edge(a, b), distance)
        if earlier != distance:
            raise InputError(
                f"{first}-{second} is {distance_text(distance)} here, but was {distance_text(earlier)} before"
            )

    def edges(self, entries: Iterable[Sequence[object]], key: str) -> frozenset[Edge]:
        found = set()
        for number, entry in enumerate(entries, 1):
            with located(f"{key}, entry {number}"):
                u, v = map(self.number, _fields(entry, 2, "[name, name]"))
                if u == v:
                    raise InputError(f"an edge cannot join {shown(entry[0])} to itself")
                found.add(edge(u, v))
        return frozenset(found)

    def matrix(self) -> Matrix:
        matrix = np.full((len(self._numbers),) * 2, UNMEASURED, np.int16)
        np.fill_diagonal(matrix, 0)
        if self._distances:
            a, b = np.array(list(self._distances)).T
            matrix[a, b] = matrix[b, a] = list(self._distances.values())
        return matrix


def _fields(entry: Any, count: int, form: str) -> Sequence[Any]:
    if not isinstance(entry, list | tuple | np.ndarray) or len(entry) != count:
        raise InputError(f"expected {form}, not {shown(entry)}")
    return list(entry)


def vertex_name(value: object) -> str:
    """A name is text. A whole number stands for its digits."""
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str):
        raise InputError(f"a vertex name must be text, not {shown(value)}")
    if not value.strip():
        raise InputError("a vertex name is empty")
    if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
        raise InputError(f"the name {shown(value)} is not valid Unicode")
    return str(value)


def distinct_names(values: Iterable[object]) -> tuple[str, ...]:
    names = tuple(map(vertex_name, values))
    limits.require_at_most(limits.NAMED_VERTICES, len(names), "the number of named vertices")
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"duplicate name {shown(name)}: it appears {count} times")
    return names


def unused_names(taken: set[str], count: int) -> list[str]:
    """h1, h2 and so on, with as many underscores in front as it takes to avoid the `taken` ones."""
    candidates = ([f"{'_' * extra}h{number}" for number in range(1, count + 1)] for extra in itertools.count())
    return next(names for names in candidates if taken.isdisjoint(names))


def whole_number(value: object, what: str) -> int:
    if isinstance(value, str) and re.fullmatch(r"\s*[0-9]{1,30}\s*", value):
        value = int(value)
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < 0:
        raise InputError(f"{what} must be a whole number, 0 or more, not {shown(value)}")
    return int(value)


def check_format_version(data: Mapping[str, Any]) -> None:
    version = data.get("format_version")
    if version is not None and whole_number(version, "format_version") != FORMAT_VERSION:
        raise InputError(
            f"format_version is {shown(version)}, and this graphtomo reads version {FORMAT_VERSION}; "
            "a newer file needs a newer graphtomo"
        )
