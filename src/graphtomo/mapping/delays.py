"""Estimates the round-trip time that each link adds.

Queues only ever add time, so the least time from a source to an address is the nearest to the wire's. A link's delay
is the difference between its ends, and the median over the sources outvotes replies that took another way back.
"""

import statistics
from collections import defaultdict
from collections.abc import Mapping

from graphtomo.mapping.paths import tallied
from graphtomo.mapping.search import RouterMap
from graphtomo.model.names import Edge, edge
from graphtomo.model.traces import Traces


def link_delays(found: RouterMap, traces: Traces) -> Mapping[Edge, float]:
    if not traces.times:
        return {}
    stops, paths, places = found.stops, found.stops.paths, found.stops.paths.followed()
    times = {(stops.ends.get(traces.name(source)), address): ms for (source, address), ms in traces.times.items()}
    sources, differences = paths.levels[paths.starts][paths.owners[places]], defaultdict[Edge, list[float]](list)
    for source, before, after, _ in tallied(sources, paths.first_stops[places], paths.first_stops[places + 1]):
        start = 0 if before == source else times.get((source, stops.addresses[before] or ""))
        if start is not None and (end := times.get((source, stops.addresses[after] or ""))) is not None:
            differences[edge(found.routers[before], found.routers[after])].append(end - start)
    return {link: round(max(0, statistics.median(own)), 2) for link, own in differences.items()}
