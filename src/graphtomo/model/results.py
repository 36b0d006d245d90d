"""What the searches return. Each result's `to_dict` is the command line's `--json`."""

import importlib
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from decimal import Decimal
from enum import StrEnum
from typing import Any, NamedTuple

import networkx as nx

from graphtomo.model.claims import Certificate, Conflict, EdgeCertainty, GroverRun, LengthClaims, json_rows
from graphtomo.model.graphs import (
    ADDRESSES,
    DELAY,
    HOST,
    LABEL,
    MUTATIONS,
    NETWORK,
    SEEN,
    SUPPORT,
    TRAITS,
    edge_lengths,
    edge_values,
    has_lengths,
    is_map,
    size_phrase,
    vertex_values,
)
from graphtomo.model.names import NamePair
from graphtomo.model.phrases import counted
from graphtomo.model.values import decimal_sum, plain_number
from graphtomo.model.verdicts import Quality
from graphtomo.model.versions import EXTENDED_FORMAT_VERSION, FORMAT_VERSION, format_version

# Python's own JSON reader refuses a longer number, so a longer count is written as text.
_MOST_JSON_DIGITS = 4300


class Status(StrEnum):
    SOLVED = "solved"
    FITTED = "fitted"
    """An estimate, which may overrule some measurements."""
    UNIQUE = "unique"
    AMBIGUOUS = "ambiguous"
    INFEASIBLE = "infeasible"
    """Proved: no graph fits."""
    UNKNOWN = "unknown"
    """Time ran out, or Grover's search missed."""


class Drawable:
    """Shows as a picture in a notebook."""

    @staticmethod
    def draw_png(result: object) -> bytes | None:
        picture: bytes | None = importlib.import_module("graphtomo.plots").notebook_picture(result)
        return picture

    def _repr_png_(self) -> bytes | None:
        return Drawable.draw_png(self)


def graph_to_dict(graph: nx.Graph) -> dict[str, Any]:
    hidden = [vertex for vertex, attributes in graph.nodes(data=True) if attributes.get("hidden")]
    data: dict[str, Any] = {"vertices": list(graph), "edges": json_rows(graph.edges), "hidden": hidden}
    if graph.graph.get("merged"):
        data["merged"] = dict(graph.graph["merged"])
    if hosts := [vertex for vertex, is_host in vertex_values(graph, HOST) if is_host]:
        data["hosts"] = hosts
    if traits := {vertex: dict(own) for vertex, own in vertex_values(graph, TRAITS) if own is not None}:
        data["traits"] = traits
    if any(own is not None for _, _, own in edge_values(graph, MUTATIONS)):
        data["mutations"] = [list(own or ()) for _, _, own in edge_values(graph, MUTATIONS)]
    if is_map(graph):
        data["addresses"] = {vertex: list(own or ()) for vertex, own in vertex_values(graph, ADDRESSES)}
        data["seen"] = [bool(seen) for _, _, seen in edge_values(graph, SEEN)]
    return data | lengths_to_dict(graph) if has_lengths(graph) else data


def lengths_to_dict(graph: nx.Graph | None) -> dict[str, Any]:
    lengths = [] if graph is None else edge_lengths(graph)
    return {"lengths": lengths, "total_length": None if graph is None else plain_number(float(decimal_sum(lengths)))}


class HasGraph(Drawable):
    """Views of a result's `graph`, which are empty if it has none."""

    graph: nx.Graph | None

    @property
    def vertices(self) -> list[str]:
        return [] if self.graph is None else list(self.graph)

    @property
    def edges(self) -> list[NamePair]:
        return [] if self.graph is None else list(self.graph.edges)

    @property
    def merged(self) -> dict[str, str]:
        """Each name that is 0 from an earlier one, and the vertex that stands for both."""
        return {} if self.graph is None else dict(self.graph.graph.get("merged", {}))

    @property
    def lengths(self) -> list[float]:
        """One for each of `edges`, if lengths were asked for."""
        return edge_lengths(self.graph) if self.graph is not None and has_lengths(self.graph) else []

    @property
    def total_length(self) -> float:
        return float(decimal_sum(self.lengths))

    @property
    def traits(self) -> dict[str, dict[str, int]]:
        """For each vertex that has samples, their counts by trait, if the data came with traits."""
        return {vertex: dict(own) for vertex, own in vertex_values(self.graph or nx.Graph(), TRAITS) if own is not None}


@dataclass(frozen=True)
class Solution(HasGraph):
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
    certificate: Certificate = field(default_factory=Certificate)
    conflict: Conflict | None = None
    certainty: EdgeCertainty | None = None
    grover: GroverRun | None = None
    assignment: tuple[int, ...] | None = None
    """For a formula: each variable, negated if it is false."""
    length_claims: LengthClaims | None = None
    warnings: tuple[str, ...] = ()
    """Reasons to doubt the data, or to want another graph. This one fits them all the same."""
    dropped: tuple[str, ...] | None = None
    """The samples that `max_missing` left out."""

    @property
    def minimal(self) -> bool:
        """Whether it is proved that no graph with fewer vertices fits or, with lengths, that no shorter one does."""
        if self.length_claims is not None:
            return self.length_claims.is_minimal
        return self.graph is not None and len(self.graph) == self.lower_bound

    @property
    def length_bound(self) -> float | None:
        return None if self.length_claims is None else self.length_claims.bound

    @property
    def oracle_queries(self) -> int | None:
        return None if self.grover is None else self.grover.oracle_queries

    def to_dict(self) -> dict[str, Any]:
        is_extended = self.merged or self.length_claims or self.certificate.fillers
        data = {
            "format_version": format_version(is_extended=is_extended),
            "status": self.status.value,
            **graph_to_dict(self.graph or nx.Graph()),
            "merged": self.merged,
            "vertex_count": self.vertex_count,
            "spare_vertices": self.spare_vertices,
            "lower_bound": self.lower_bound,
            "minimal": self.minimal,
            "reason": self.reason,
            "warnings": list(self.warnings),
            "certificate": self.certificate.to_dict(),
        }
        if self.length_claims is not None:
            data |= lengths_to_dict(self.graph) | self.length_claims.to_dict()
        if self.conflict is not None:
            data["conflict"] = self.conflict.to_dict()
        if self.certainty is not None:
            data["certain_edges"] = json_rows(self.certainty.certain)
            data["choice_edges"] = json_rows(self.certainty.choice)
            data["undecided_edges"] = json_rows(self.certainty.undecided)
        if self.grover is not None:
            data |= self.grover.to_dict()
        if self.assignment is not None:
            data["assignment"] = list(self.assignment)
        return data if self.dropped is None else data | {"dropped": list(self.dropped)}


class Correction(NamedTuple):
    """A measurement that a fit overruled. Both values are in their JSON form."""

    first: str
    second: str
    measured: Any
    fitted: Any


class Merge(NamedTuple):
    """Why two addresses are taken for one router, or two samples for one vertex."""

    first: str
    second: str
    support: float
    evidence: str


@dataclass(frozen=True)
class Fit(HasGraph):
    """The answer of `fit`: an estimate, which has passed the checker. It is of one of the kinds in `fits.py`.

    Every kind answers each attribute here, and leaves empty those that belong to another.
    """

    graph: nx.Graph
    measurements: int
    corrections: tuple[Correction, ...]
    suspects: tuple[str, ...]
    """The vertices that account for many corrections, the worst first."""
    quality: Quality
    reason: str
    """The quality in words."""
    stopped_by: str | None = None
    length_claims: LengthClaims | None = None
    certificate: Certificate = field(default_factory=Certificate)
    status: Status = field(default=Status.FITTED, init=False)
    routes: tuple[tuple[str, ...] | None, ...] | None = None
    distance_error: float | None = None
    largest_error: float | None = None
    dropped: tuple[str, ...] | None = None
    """The samples that `max_missing` left out."""
    merges: tuple[Merge, ...] = ()
    """Their connected parts are the routers of `addresses`, or the vertices of `merged`."""
    hostnames: Mapping[str, str] = field(default_factory=dict)
    """In a map: the reverse-DNS name of each address that has one."""
    recombinants: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """Each sample that two `parents` explain, with the `span` of sites that it switches in, and mutations `saved`."""
    also_fits: Mapping[str, list[str]] = field(default_factory=dict)
    """For each sample whose missing sites leave its place open: the other vertices at which it fits as well."""
    cluster_steps: float | None = None
    clusters: list[list[str]] = field(default_factory=list)
    """The groups of two samples or more that steps of at most `cluster_steps` join in the data, the largest first."""

    def __new__(cls, *arguments: Any, **options: Any) -> "Fit":
        """A program that builds a plain `Fit` gets the kind that its arguments describe."""
        from graphtomo.model.fits import kind_of

        given = dict(zip((own.name for own in fields(cls) if own.init), arguments, strict=False)) | options
        return super().__new__(kind_of({k: v for k, v in given.items() if v is not None}) if cls is Fit else cls)

    @property
    def description(self) -> str:
        """What the graph is, to follow "a"."""
        return size_phrase(self.graph)

    @property
    def shortfall(self) -> str:
        """How far it is from the data."""
        return f"{len(self.corrections):,} of {counted(self.measurements, 'measurement')} overruled"

    @property
    def mutations(self) -> list[list[str]]:
        """In a simple network of sequences: for each of `edges`, the changes from its first end to its second."""
        return [list(own) for _, _, own in edge_values(self.graph, MUTATIONS) if own is not None]

    @property
    def overruled(self) -> list[int]:
        """The positions in `routes` of the traces that are no walk in the map."""
        return [number for number, route in enumerate(self.routes or ()) if route is None]

    @property
    def addresses(self) -> dict[str, list[str]]:
        """In a map: the addresses of each vertex."""
        return {vertex: list(own) for vertex, own in vertex_values(self.graph, ADDRESSES) if own is not None}

    @property
    def seen(self) -> list[bool]:
        """In a map: for each of `edges`, whether a trace showed both ends side by side."""
        return [seen for _, _, seen in edge_values(self.graph, SEEN) if seen is not None]

    @property
    def support(self) -> list[float]:
        """In a map, or a simple network of sequences: for each of `edges`, the estimated chance that it is true."""
        return [own for _, _, own in edge_values(self.graph, SUPPORT) if own is not None]

    @property
    def labels(self) -> dict[str, str]:
        """In a map: the short name that people are shown for each vertex."""
        return {vertex: own or vertex for vertex, own in vertex_values(self.graph, LABEL)} if is_map(self.graph) else {}

    @property
    def networks(self) -> dict[str, str]:
        """In a map: the autonomous system of each vertex, or else its domain, where one is known."""
        return {vertex: own for vertex, own in vertex_values(self.graph, NETWORK) if own is not None}

    @property
    def delays(self) -> list[float | None]:
        """In a map: for each of `edges`, an estimate of the round-trip time in ms that it adds, or None."""
        return [own for _, _, own in edge_values(self.graph, DELAY)] if is_map(self.graph) else []

    def merge_vertices(self) -> list[str]:
        """The vertex of each of `merges`."""
        merged, holders = self.merged, defaultdict[str, list[str]](list)
        for vertex, addresses in self.addresses.items():
            for address in addresses if len(addresses) > 1 else ():
                holders[address].append(vertex)
        # A private address can be on several routers.
        both = ([v for v in holders[a] if v in holders[b]] or [merged.get(a, a)] for a, b, _, _ in self.merges)
        return [own[0] for own in both]

    def to_dict(self) -> dict[str, Any]:
        data = {
            "format_version": EXTENDED_FORMAT_VERSION,
            "status": self.status.value,
            **graph_to_dict(self.graph),
            "merged": self.merged,
            "measurements": self.measurements,
            "corrections": json_rows(self.corrections),
            "suspects": list(self.suspects),
            "quality": self.quality.value,
            "reason": self.reason,
            "stopped_by": self.stopped_by,
        } | self._own_keys()
        if self.cluster_steps is not None:
            data |= {"cluster_steps": plain_number(self.cluster_steps), "clusters": self.clusters}
        return data if self.dropped is None else data | {"dropped": list(self.dropped)}

    def _own_keys(self) -> dict[str, Any]:
        return {}


# Its help shows the fields, and not the arguments of `__new__`.
Fit.__new__.__wrapped__ = Fit.__init__  # type: ignore[attr-defined]


@dataclass(frozen=True)
class Suggestion:
    """The answer of `suggest`."""

    pairs: tuple[NamePair, ...]
    """Unmeasured pairs, the most telling first."""
    unmeasured: int
    graphs: int
    """The number of fitting graphs that were compared."""
    all_agree: bool
    """Whether those graphs agree on every unmeasured pair. Others may exist, so this proves nothing."""
    reason: str

    def to_dict(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **asdict(self), "pairs": json_rows(self.pairs)}


@dataclass(frozen=True)
class Verification:
    """The answer of `verify`. Each claim, named by its JSON key, is checked, refuted or unchecked."""

    violations: tuple[str, ...]
    """What is wrong. A long list is cut short, and its last entry counts the rest."""
    certified_bound: int | None = None
    """The number of vertices that the certificate, and any proof, show to be necessary."""
    notes: tuple[str, ...] = ()
    checked: tuple[str, ...] = ()
    refuted: tuple[str, ...] = ()
    unchecked: tuple[str, ...] = ()
    """Claims that are neither shown nor refuted. `notes` says why."""
    certified_length: float | None = None

    @property
    def valid(self) -> bool:
        """Whether nothing is refuted."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        lists = {key: list(value) for key, value in vars(self).items() if isinstance(value, tuple)}
        return {"valid": self.valid, **vars(self), **lists}


@dataclass(frozen=True)
class Uniqueness(Drawable):
    """The answer of `unique`."""

    status: Status
    reason: str
    witnesses: tuple[nx.Graph, ...] = ()
    """The one graph if unique, and two that no renaming of hidden vertices makes equal if ambiguous."""
    proof: str | None = None
    """For a unique graph: "tree theorem" or "exhausted search"."""
    aliases: tuple[NamePair, ...] = ()
    has_shortcut: bool = False
    """For infeasible data: whether the cause is a chain of measurements that is shorter than another."""

    def to_dict(self) -> dict[str, Any]:
        return {
            "format_version": format_version(is_extended=self.aliases),
            "status": self.status.value,
            "merged": dict(self.aliases),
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
    aliases: tuple[NamePair, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        is_huge = self.labelled >= 10**_MOST_JSON_DIGITS
        return {
            "format_version": format_version(is_extended=self.aliases or is_huge),
            "complete": self.complete,
            "merged": dict(self.aliases),
            "labelled": f"{Decimal(self.labelled):f}" if is_huge else self.labelled,
            "classes": self.classes,
            "shapes": self.shapes,
            "stopped_by": self.stopped_by,
            "graphs": [graph_to_dict(graph) for graph in self.graphs],
        }
