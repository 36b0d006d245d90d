"""What the searches return. Each result's `to_dict` is the command line's `--json`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, ClassVar

import networkx as nx

from graphtomo.model.problem import FORMAT_VERSION

NamePair = tuple[str, str]


class Status(StrEnum):
    SOLVED = "solved"
    UNIQUE = "unique"
    AMBIGUOUS = "ambiguous"
    INFEASIBLE = "infeasible"
    """Proved: no graph fits."""
    UNKNOWN = "unknown"
    """Time ran out, or Grover's search missed."""


class Drawable:
    """Shows as a picture in a notebook, once `plots` has registered how to draw it."""

    draw_png: ClassVar[Callable[[object], bytes | None]]

    def _repr_png_(self) -> bytes | None:
        return Drawable.draw_png(self)


def _lists(rows: Iterable[Iterable[Any]]) -> list[list[Any]]:
    return [list(row) for row in rows]


def graph_to_dict(graph: nx.Graph) -> dict[str, Any]:
    hidden = [vertex for vertex, attributes in graph.nodes(data=True) if attributes.get("hidden")]
    return {"vertices": list(graph), "edges": _lists(graph.edges), "hidden": hidden}


@dataclass(frozen=True)
class Certificate:
    """Evidence that `verify` can check without searching."""

    slots: tuple[tuple[str, str, int], ...] = ()
    """(a, b, i) is step i on a shortest a-b path. No named vertex fits a slot, and no vertex fits two."""
    proved_by_search: int = 0
    """Vertices of the lower bound beyond the slots. They rest on the SAT solver, and cannot be rechecked."""
    shortcut: tuple[str, ...] = ()
    """A chain of measurements that is shorter than the measurement between its ends."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "slots": _lists(self.slots),
            "proved_by_search": self.proved_by_search,
            "shortcut": list(self.shortcut),
        }


@dataclass(frozen=True)
class Conflict:
    """Measurements and edge rules that no graph meets together."""

    distances: tuple[tuple[str, str, int | str], ...]
    required_edges: tuple[NamePair, ...] = ()
    forbidden_edges: tuple[NamePair, ...] | None = ()
    """Pairs missing from the allowed edges. None if there were too many to sift, and all of them count."""
    vertex_count: int | None = None
    """The size at which they conflict. None means at any size."""
    minimal: bool = True
    """Whether it is proved that dropping any one of them removes the conflict."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "distances": _lists(self.distances),
            "required_edges": _lists(self.required_edges),
            "forbidden_edges": None if self.forbidden_edges is None else _lists(self.forbidden_edges),
            "vertex_count": self.vertex_count,
            "minimal": self.minimal,
        }


@dataclass(frozen=True)
class EdgeCertainty:
    """Which edges of a solution the data force."""

    certain: tuple[NamePair, ...]
    """Every fitting graph of this size has all of these at once, under some naming of its hidden vertices."""
    choice: tuple[NamePair, ...]
    """The solution's edges that cannot join the certain ones, and the absent edges that could be added."""
    undecided: tuple[NamePair, ...] = ()
    """The solution's edges that there was no time for."""


@dataclass(frozen=True)
class GroverRun:
    """What Grover's search did."""

    oracle: str
    search_edges: tuple[NamePair, ...]
    fixed_edges: tuple[NamePair, ...]
    """Edges put in before the search. Any pair in neither list was left out before the search."""
    iterations: tuple[int, ...]
    """L, for each run of GROVER-L."""
    rounds: int
    """Passes through the schedule for an unknown number of solutions."""

    @property
    def oracle_queries(self) -> int:
        return sum(self.iterations)

    def to_dict(self) -> dict[str, Any]:
        return {
            "oracle": self.oracle,
            "oracle_queries": self.oracle_queries,
            "rounds": self.rounds,
            "iterations": list(self.iterations),
            "search_edges": _lists(self.search_edges),
            "fixed_edges": _lists(self.fixed_edges),
        }


@dataclass(frozen=True)
class Solution(Drawable):
    """The answer of `solve`. `graph` has passed the checker, and marks its vertices with `hidden`."""

    status: Status
    lower_bound: int
    """No graph with fewer vertices fits."""
    graph: nx.Graph | None = None
    vertex_count: int | None = None
    """The size that was asked for."""
    spare_vertices: int = 0
    """Vertices that are there only to reach `vertex_count`."""
    reason: str | None = None
    certificate: Certificate = Certificate()
    conflict: Conflict | None = None
    certainty: EdgeCertainty | None = None
    grover: GroverRun | None = None
    assignment: tuple[int, ...] | None = None
    """For a formula: each variable, negated if it is false."""

    @property
    def minimal(self) -> bool:
        """Whether it is proved that no graph with fewer vertices fits."""
        return self.graph is not None and len(self.graph) == self.lower_bound

    @property
    def vertices(self) -> list[str]:
        return [] if self.graph is None else list(self.graph)

    @property
    def edges(self) -> list[NamePair]:
        return [] if self.graph is None else list(self.graph.edges)

    @property
    def oracle_queries(self) -> int | None:
        return None if self.grover is None else self.grover.oracle_queries

    def to_dict(self) -> dict[str, Any]:
        data = {
            "format_version": FORMAT_VERSION,
            "status": self.status.value,
            **graph_to_dict(self.graph or nx.Graph()),
            "vertex_count": self.vertex_count,
            "spare_vertices": self.spare_vertices,
            "lower_bound": self.lower_bound,
            "minimal": self.minimal,
            "reason": self.reason,
            "certificate": self.certificate.to_dict(),
        }
        if self.conflict is not None:
            data["conflict"] = self.conflict.to_dict()
        if self.certainty is not None:
            data["certain_edges"] = _lists(self.certainty.certain)
            data["choice_edges"] = _lists(self.certainty.choice)
            data["undecided_edges"] = _lists(self.certainty.undecided)
        if self.grover is not None:
            data |= self.grover.to_dict()
        if self.assignment is not None:
            data["assignment"] = list(self.assignment)
        return data


@dataclass(frozen=True)
class Verification:
    """The answer of `verify`."""

    violations: tuple[str, ...]
    """What is wrong. A long list is cut short, and its last entry counts the rest."""
    certified_bound: int | None = None
    """The number of vertices that the certificate proves necessary, if there was one and it held."""
    notes: tuple[str, ...] = ()

    @property
    def valid(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.valid,
            "violations": list(self.violations),
            "certified_bound": self.certified_bound,
            "notes": list(self.notes),
        }


@dataclass(frozen=True)
class Uniqueness(Drawable):
    """The answer of `unique`."""

    status: Status
    reason: str
    witnesses: tuple[nx.Graph, ...] = ()
    """The one graph if unique, and two that no renaming of hidden vertices makes equal if ambiguous."""
    proof: str | None = None
    """For a unique graph: "tree theorem" or "exhausted search"."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "status": self.status.value,
            "reason": self.reason,
            "proof": self.proof,
            "witnesses": [graph_to_dict(graph) for graph in self.witnesses],
        }


@dataclass(frozen=True)
class Enumeration(Drawable):
    """The answer of `enumerate`. Unless `complete`, the counts cover only the classes listed."""

    complete: bool
    labelled: int
    """Edge sets: the paper's |T|."""
    classes: int
    """Graphs up to renaming hidden vertices."""
    shapes: int
    """Graphs up to any isomorphism."""
    graphs: tuple[nx.Graph, ...]
    stopped_by: str | None = None
    """Why the search ended early, unless that was the caller's own `limit`."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "complete": self.complete,
            "labelled": self.labelled,
            "classes": self.classes,
            "shapes": self.shapes,
            "stopped_by": self.stopped_by,
            "graphs": [graph_to_dict(graph) for graph in self.graphs],
        }
