"""The kinds of `Fit`. Each has its own keys in JSON, and its own words for what it is and how near it comes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from graphtomo.model.claims import json_rows
from graphtomo.model.graphs import cycle_count, map_phrase, size_phrase
from graphtomo.model.phrases import counted
from graphtomo.model.results import Fit, lengths_to_dict
from graphtomo.model.values import plain_number
from graphtomo.model.versions import ROUTER_ENDS_FORMAT_VERSION, WITNESS_FORMAT_VERSION


@dataclass(frozen=True)
class HopFit(Fit):
    """Hop counts, of which some were corrected."""


@dataclass(frozen=True)
class LengthFit(Fit):
    """Distances with lengths, of which some were corrected. `certificate` bounds the graphs with the fitted ones."""

    def _own_keys(self) -> dict[str, Any]:
        claims = {} if self.length_claims is None else self.length_claims.to_dict()
        return lengths_to_dict(self.graph) | claims | {"certificate": self.certificate.to_dict()}


@dataclass(frozen=True)
class MapFit(Fit):
    """A map of routers, from traces."""

    routes: tuple[tuple[str, ...] | None, ...] = ()
    """The vertices that each trace passes, in order, or None for one that is overruled."""
    has_router_ends: bool = field(default=False, repr=False)
    """Whether some end of a trace is only one of a router's addresses."""

    @property
    def description(self) -> str:
        return map_phrase(self.graph)

    @property
    def shortfall(self) -> str:
        return f"{len(self.overruled):,} of {counted(len(self.routes), 'trace')} overruled"

    def _own_keys(self) -> dict[str, Any]:
        # Traces that repeat a route share its list.
        lists = {route: route and list(route) for route in set(self.routes)}
        return {
            "format_version": ROUTER_ENDS_FORMAT_VERSION if self.has_router_ends else WITNESS_FORMAT_VERSION,
            "support": self.support,
            "merges": json_rows(self.merges),
            "hostnames": dict(self.hostnames),
            "labels": self.labels,
            "networks": self.networks,
            "delays": self.delays,
            "overruled": self.overruled,
            "routes": list(map(lists.__getitem__, self.routes)),
        }


@dataclass(frozen=True)
class SimpleFit(Fit):
    """A tree with lengths, and a few cycles. It lists no corrections."""

    distance_error: float = 0
    """The sum of its errors, over the sum of the measured distances."""
    largest_error: float | None = 0

    @property
    def description(self) -> str:
        cycles = cycle_count(self.graph)
        return size_phrase(self.graph) + f", with {counted(cycles, 'cycle')}" * bool(cycles)

    @property
    def shortfall(self) -> str:
        return f"distances off by {100 * self.distance_error:.3g}\N{NO-BREAK SPACE}%"

    def _own_keys(self) -> dict[str, Any]:
        return lengths_to_dict(self.graph) | {
            "format_version": WITNESS_FORMAT_VERSION,
            "distance_error": plain_number(self.distance_error),
            "largest_error": plain_number(self.largest_error or 0),
        }


@dataclass(frozen=True)
class SequenceFit(SimpleFit):
    """A simple network of sequences or profiles. Its edges have mutations, and its parts have support."""

    def _own_keys(self) -> dict[str, Any]:
        return super()._own_keys() | {
            "support": self.support,
            "merges": json_rows(self.merges),
            "also_fits": dict(self.also_fits),
            "recombinants": dict(self.recombinants),
        }


def kind_of(keys: Mapping[str, Any]) -> type[Fit]:
    """The kind of fit that has these keys: those of its JSON, or the arguments that build it."""
    if "routes" in keys:
        return MapFit
    if "distance_error" in keys:
        return SimpleFit
    return LengthFit if "lengths" in keys or "length_claims" in keys else HopFit
