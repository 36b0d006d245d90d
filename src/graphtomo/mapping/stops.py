"""Numbers what the traces show, so that what is surely the same has one number."""

import itertools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from networkx.utils import UnionFind

from graphtomo.model.addresses import is_reusable
from graphtomo.model.traces import Hop, Trace, Traces

# The stops at one hop. There are several where the probes of one trace took different ways.
Level = tuple[int, ...]


class Path(NamedTuple):
    levels: tuple[Level, ...]
    """The source, each hop, and the target if it was reached."""
    has_arrived: bool


@dataclass(frozen=True)
class Stops:
    addresses: list[str | None]
    """For each stop, and None for a star. An end that has no address has its name."""
    names: dict[int, str]
    """Of the ends, and of the addresses that the user named. Stops with one name are one router, and no others are."""
    hosts: frozenset[int]
    """The ends that never answered as a hop."""
    paths: list[Path]
    """One for each trace."""


def find_stops(traces: Traces) -> Stops:
    numbering = _Numbering(traces)
    known: dict[Trace, Path] = {}
    paths = [known.get(trace) or known.setdefault(trace, numbering.path(trace)) for trace in traces.traces]
    forwarding = {stop for level in numbering.hop_levels.values() for stop in level}
    used = {numbering.names.get(stop) for stop in forwarding}
    hosts = frozenset(stop for stop in numbering.ends.values() if numbering.names[stop] not in used)
    return Stops(numbering.addresses, numbering.names, hosts, paths)


class _Numbering:
    def __init__(self, traces: Traces) -> None:
        self._traces, self._realms = traces, _Realms(traces)
        self.addresses: list[str | None] = []
        self.names: dict[int, str] = {}
        self._numbers: dict[Hashable, int] = {}
        self.hop_levels: dict[Hashable, Level] = {}
        self.ends = {name: self._number(name, name) for name in traces.ends()}
        self.names.update({stop: name for name, stop in self.ends.items()})
        for address, name in traces.names.items():
            if name in self.ends and self.addresses[self.ends[name]] == name:
                self.addresses[self.ends[name]] = address

    def _number(self, key: Hashable, address: str | None) -> int:
        if (stop := self._numbers.setdefault(key, len(self.addresses))) == len(self.addresses):
            self.addresses.append(address)
        return stop

    def _answering(self, address: str, realm: Hashable) -> int:
        name = self._traces.name(address)
        if address in self._traces.names:
            self.names[stop := self._number(("named", address), address)] = name
            return stop
        is_global = not is_reusable(address) or (name in self.ends and realm == self._realms.of_end(name))
        return self._number(address if is_global else (address, realm), address)

    def _level(self, hop: Hop, realm: Hashable) -> Level:
        key = hop if realm is None else (hop, realm)
        if key not in self.hop_levels:
            self.hop_levels[key] = tuple(self._answering(address, realm) for address in hop)
        return self.hop_levels[key]

    def path(self, trace: Trace) -> Path:
        levels: list[Level] = [(self.ends[self._traces.name(trace.source)],)]
        realms = self._realms.of_hops(trace)
        levels += [self._level(hop, realm) if hop else () for hop, realm in zip(trace.hops, realms, strict=False)]
        if trace.target is not None:
            levels.append((self.ends[self._traces.name(trace.target)],))
        # Runs of stars that are equally long, between the same two hops, are the same silent routers.
        answered = [index for index, level in enumerate(levels) if level]
        for before, after in itertools.pairwise(answered):
            for index in range(before + 1, after):
                levels[index] = (self._number((levels[before], index - before, after - index, levels[after]), None),)
        return Path(tuple(levels), trace.target is not None)


class _Realms:
    """A private address names one router only within a realm: the stretches of traces that start at the same place,
    and the ends of a trace that never leaves private addresses.
    """

    def __init__(self, traces: Traces) -> None:
        self._name = traces.name
        self._joined: UnionFind[str] = UnionFind()
        hops = {hop for trace in traces.traces for hop in trace.hops}
        self._private = {hop for hop in hops if any(map(is_reusable, hop))}
        for trace in traces.traces if self._private else ():
            if trace.target is not None and is_reusable(trace.target):
                *_, last = self._starts(trace)
                self._joined.union(last, self._name(trace.target))

    def _starts(self, trace: Trace) -> Iterator[str]:
        """For each hop and for the target: the source, or the last public address before it."""
        start = self._name(trace.source)
        for hop in trace.hops:
            yield start
            start = hop[0] if hop and hop not in self._private else start
        yield start

    def of_end(self, name: str) -> Hashable:
        return self._joined[name]

    def of_hops(self, trace: Trace) -> Iterator[Hashable]:
        if self._private.isdisjoint(trace.hops):
            return itertools.repeat(None)
        starts = zip(trace.hops, self._starts(trace), strict=False)
        return (self._joined[start] if hop in self._private else None for hop, start in starts)
