"""`fit` on traces: a map of routers."""

from collections import Counter

import networkx as nx

from graphtomo.checker.graphs import require_none
from graphtomo.checker.ledger import Ledger
from graphtomo.checker.maps import check_map, seen_links
from graphtomo.errors import OutOfTimeError, note
from graphtomo.mapping.judging import verdict
from graphtomo.mapping.search import RouterMap, find_map
from graphtomo.model.addresses import in_order, parsed
from graphtomo.model.fits import MapFit
from graphtomo.model.graphs import ADDRESSES, HOST, SEEN
from graphtomo.model.measurements import Measurements
from graphtomo.model.names import unused_names
from graphtomo.model.options import Progress
from graphtomo.model.phrases import counted, listed
from graphtomo.model.traces import Traces
from graphtomo.model.verdicts import Quality
from graphtomo.runtime import limits
from graphtomo.runtime.deadline import Deadline
from graphtomo.runtime.memory import collector_paused

# Laying the routes and checking them takes about this long for each hop, and the merging leaves that much time.
_FINISHING_SECONDS_PER_HOP = 2.5e-6
# Even a map without any merge takes this long. It is not begun if that would pass the time limit by more than this.
_LEAST_SECONDS_PER_HOP, _TOLERATED_SECONDS = 6e-6, 1.5


@collector_paused()
def fit_traces(data: Measurements, deadline: Deadline, progress: Progress | None, *, hosts: bool) -> MapFit:
    traces = data.traces
    assert traces is not None
    if (pings := len(data) - sum(trace.target is not None for trace in traces.traces)) > 0:
        note(f"{counted(pings, 'ping')} left out of the map: a ping shows no router")
    if hosts and (forwarding := sorted(traces.forwarding().intersection(traces.ends()))):
        note(f"in spite of --hosts, paths pass through {listed(forwarding, most=4)}, which answered as a hop")
    hops = sum(len(trace.hops) for trace in traces.traces)
    if (least := _LEAST_SECONDS_PER_HOP * hops) > deadline.remaining + _TOLERATED_SECONDS:
        raise OutOfTimeError(f"the time limit leaves too little for {hops:,} hops, whose map takes over {least:.0f} s")
    found = find_map(traces, deadline.within(deadline.remaining - _FINISHING_SECONDS_PER_HOP * hops), progress)
    limits.require_at_most(limits.VERTICES, len(found.links), "the number of hosts and routers")
    graph, name = _named(found, traces)
    routes = tuple(None if route is None else tuple([name[router] for router in route]) for route in found.routes)
    quality, reason = verdict(traces, routes.count(None))
    if found.stopped_by is not None:
        quality, reason = Quality.UNDETERMINED, "not all addresses were merged into routers. Give it more time"
    result = MapFit(graph, len(traces), (), (), quality, reason, found.stopped_by, routes=routes)
    hidden = [vertex for vertex in graph if graph.nodes[vertex]["hidden"]]
    ledger = Ledger({"routes": routes, "overruled": result.overruled, "hidden": hidden})
    check_map(ledger, traces, graph)
    require_none(list(ledger.close().violations))
    return result


def _named(found: RouterMap, traces: Traces) -> tuple[nx.Graph, dict[int, str]]:
    """Ends come first, then the routers that answered, under a given name or their lowest address, then the silent."""
    stops, addresses = found.stops, {router: set[str]() for router in found.links}
    ends, name = traces.ends(), {found.routers[stop]: own for stop, own in stops.names.items()}
    router_named = {own: router for router, own in name.items()}
    for stop, address in enumerate(stops.addresses):
        if address is not None and (parsed(address) or address != stops.names.get(stop) or stop not in stops.hosts):
            addresses[found.routers[stop]].add(address)
    for address, own in traces.names.items():
        if own in router_named:
            addresses[router_named[own]].add(address)
    listings = {router: sorted(own, key=in_order) for router, own in addresses.items()}
    uses = Counter(name.values())
    for router, own_addresses in listings.items():
        if router not in name and own_addresses:
            uses[lowest := own_addresses[0]] += 1
            name[router] = lowest if uses[lowest] == 1 else f"{lowest} ({uses[lowest]})"
    silent = [router for router in found.links if router not in name]
    order = [*map(router_named.__getitem__, ends), *name, *silent]
    name |= zip(silent, unused_names(set(name.values()), len(silent)), strict=True)
    graph: nx.Graph = nx.Graph()
    is_silent = set(silent)
    for router in order:
        marks = {"hidden": router in is_silent, HOST: router in stops.hosts, ADDRESSES: listings[router]}
        graph.add_node(name[router], **marks)
    graph.add_edges_from((name[u], name[v]) for u, v in found.links.edges)
    seen = seen_links(traces, graph)
    nx.set_edge_attributes(graph, {pair: pair in seen for pair in graph.edges}, SEEN)
    return nx.freeze(graph), name
