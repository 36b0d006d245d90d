"""A map of routers against its traces: each is a walk with the right addresses, or is listed as overruled."""

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import networkx as nx

from graphtomo.checker.graphs import missing_vertices, shortened
from graphtomo.checker.ledger import Ledger
from graphtomo.errors import InputError, shown
from graphtomo.model.addresses import is_reusable, parsed
from graphtomo.model.graphs import ADDRESSES, SEEN, vertex_values
from graphtomo.model.phrases import counted
from graphtomo.model.traces import Hop, Trace, Traces


def check_map(ledger: Ledger, traces: Traces, graph: nx.Graph) -> None:
    saved, ends = ledger.saved, traces.ends()
    if missing := missing_vertices(ends, (), graph):
        ledger.judge("graph", missing)
        return
    flaws = list(_wrong_addresses(traces, graph))
    ledger.judge("addresses", shortened(flaws, len(flaws)))
    with ledger.refuting("routes"):
        flaws = list(_wrong_routes(traces, graph, saved["routes"]))
        ledger.judge("routes", shortened(flaws, len(flaws)))
        overruled = [number for number, route in enumerate(saved["routes"]) if route is None]
        if ledger.expect("overruled", (saved.get("overruled") or []) == overruled, "not the traces without a route"):
            ledger.note(f"{len(overruled):,} of the {counted(len(traces), 'trace')} are overruled")
    silent = {vertex for vertex, own in vertex_values(graph, ADDRESSES) if not own}.difference(ends)
    ledger.expect("hidden", set(map(str, saved.get("hidden") or ())) == silent, "not the routers that never answered")
    if "hosts" in saved:
        hosts = set(ends) - traces.forwarding()
        ledger.expect("hosts", set(saved["hosts"] or ()) == hosts, "not the ends that never answered as a hop")
    seen = seen_links(traces, graph)
    flaws = [
        f"seen: {'a' if (u, v) in seen else 'no'} trace showed {u} and {v} side by side"
        for u, v, own in graph.edges(data=True)
        if own.get(SEEN) is not ((u, v) in seen)
    ]
    ledger.judge("seen", shortened(flaws, len(flaws)))
    if saved.get("measurements") is not None:
        ledger.expect("measurements", saved["measurements"] == len(traces), f"there are {len(traces):,} traces")
    if saved.get("merged"):
        ledger.expect("merged", False, "a map has addresses instead")
    ledger.leave("quality", "which addresses are one router, and a map's quality, are estimates")


def _levels(trace: Trace) -> list[Hop]:
    return [(trace.source,), *trace.hops, *([] if trace.target is None else [(trace.target,)])]


def _vertices_by_address(traces: Traces, graph: nx.Graph) -> dict[str, set[str]]:
    """An end that has no address goes by its name."""
    found = {name: {name} for name in traces.ends()}
    for vertex, addresses in vertex_values(graph, ADDRESSES):
        for address in addresses or ():
            found.setdefault(address, set()).add(vertex)
    return found


def _wrong_addresses(traces: Traces, graph: nx.Graph) -> Iterator[str]:
    listed = Counter(address for _, own in vertex_values(graph, ADDRESSES) for address in own or ())
    hops = {hop for trace in traces.traces for hop in trace.hops}
    ends = {end for trace in traces.traces for end in (trace.source, trace.target) if end is not None}
    shown_ones = {*itertools.chain(*hops), *filter(parsed, ends)}
    yield from (f"no vertex has the address {address}" for address in sorted(shown_ones.difference(listed)))
    vertices = _vertices_by_address(traces, graph)
    for address, count in listed.items():
        if address in traces.names and vertices[address] != {traces.names[address]}:
            yield f"the address {address} is named {traces.names[address]}, but another vertex has it"
        elif address not in shown_ones and address not in traces.names:
            yield f"no trace shows the address {address}"
        elif not is_reusable(address) and (count > 1 or len(vertices[address]) > 1):
            yield f"the public address {address} is on more than one vertex"


def _wrong_routes(traces: Traces, graph: nx.Graph, routes: Any) -> Iterator[str]:
    if not isinstance(routes, list | tuple) or len(routes) != len(traces):
        raise InputError(f"expected a list with one route for each of the {counted(len(traces), 'trace')}")
    vertices, hosts = _vertices_by_address(traces, graph), set(traces.ends()) - traces.forwarding()
    links = {*graph.edges, *((v, u) for u, v in graph.edges)}
    for number, (trace, route) in enumerate(zip(traces.traces, routes, strict=True)):
        if route is not None and (flaw := _flaw(traces, trace, route, vertices, links, hosts)):
            yield f"the route of trace {number} (from {traces.name(trace.source)}) {flaw}"


def _flaw(
    traces: Traces,
    trace: Trace,
    route: Sequence[Any],
    vertices: Mapping[str, set[str]],
    links: set[tuple[str, str]],
    hosts: set[str],
) -> str | None:
    length = 1 + len(trace.hops) + (trace.target is not None)
    if not isinstance(route, list | tuple) or len(route) != length or set(map(type, route)) != {str}:
        return f"must list {length} vertices, not {shown(route)}"
    if route[0] != traces.name(trace.source) or (trace.target is not None and route[-1] != traces.name(trace.target)):
        return "has other ends than the trace"
    if not links.issuperset(itertools.pairwise(route)):
        return "is not a walk in the map"
    if not hosts.isdisjoint(route[1 : 1 + len(trace.hops)]):
        return "passes through a host"
    for hop, vertex in zip(trace.hops, route[1:], strict=False):
        if hop and vertex not in vertices.get(hop[0], ()) and not any(vertex in vertices.get(a, ()) for a in hop):
            return f"has {vertex} where {hop[0]} answered"
    return None


def seen_links(traces: Traces, graph: nx.Graph) -> set[tuple[str, str]]:
    """The links whose ends have addresses that some trace showed side by side, each in both orders."""
    vertices, neighbours = _vertices_by_address(traces, graph), set[tuple[Hop, Hop]]()
    for trace in traces.traces:
        neighbours.update(itertools.pairwise(_levels(trace)))
    seen = set[tuple[str, str]]()
    for one, other in neighbours:
        for a, b in itertools.product(one, other):
            onward = vertices.get(b, set())
            seen.update((u, v) for u in vertices.get(a, ()) for v in onward.intersection(graph[u]))
    return seen | {(v, u) for u, v in seen}
