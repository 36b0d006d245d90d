"""Traces: distances with a witness, which is the routers on the way."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

# The addresses that answered at one distance from the source. It is empty if none did.
Hop = tuple[str, ...]


class Trace(NamedTuple):
    source: str
    hops: tuple[Hop, ...]
    """What lies between the source and the target. Without a target, it ends with the last hop that answered."""
    target: str | None
    """None if the trace never arrived."""


@dataclass(frozen=True)
class Traces:
    traces: tuple[Trace, ...]
    names: Mapping[str, str] = field(default_factory=dict)
    """The name of each address that has one. Addresses with one name are one vertex."""

    def __len__(self) -> int:
        return len(self.traces)

    def name(self, address: str) -> str:
        return self.names.get(address, address)

    def ends(self) -> list[str]:
        """The names of the sources, and of the targets that were reached, as they appear."""
        found = (end for trace in self.traces for end in (trace.source, trace.target) if end is not None)
        return list(dict.fromkeys(map(self.name, found)))

    def forwarding(self) -> set[str]:
        """The names of all that answered as a hop. An end that is not among them is a host."""
        hops = {hop for trace in self.traces for hop in trace.hops}
        return {self.name(address) for hop in hops for address in hop}
