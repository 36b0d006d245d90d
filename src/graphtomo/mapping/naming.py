"""What each router of a map is called: by programs, by people, and as part of a network."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable

from graphtomo.mapping.search import RouterMap
from graphtomo.model.addresses import in_order, parsed
from graphtomo.model.hostnames import domain_of, spells_its_address
from graphtomo.model.names import unused_names
from graphtomo.model.traces import Traces


def router_addresses(found: RouterMap, traces: Traces) -> dict[int, list[str]]:
    """Of the routers that have any, the lowest first."""
    stops, addresses = found.stops, defaultdict[int, list[str]](list)
    for stop, address in enumerate(stops.addresses):
        if address is not None and (address != stops.names.get(stop) or stop not in stops.hosts or parsed(address)):
            addresses[found.routers[stop]].append(address)
    router_named = {name: found.routers[stop] for stop, name in stops.names.items()}
    for address, name in traces.names.items():
        if name in router_named:
            addresses[router_named[name]].append(address)
    return {router: sorted(set(own), key=in_order) if len(own) > 1 else own for router, own in addresses.items()}


def vertex_names(found: RouterMap, addresses: dict[int, list[str]]) -> dict[int, str]:
    """Ends come first, then the routers that answered, under a given name or their lowest address, then the silent."""
    given, names = {found.routers[stop]: name for stop, name in found.stops.names.items()}, dict[int, str]()
    for end, stop in found.stops.ends.items():
        names.setdefault(found.routers[stop], given.get(found.routers[stop], end))
    names |= given
    uses = Counter(names.values())
    for router in sorted(addresses.keys() - names.keys(), key=lambda own: (in_order(addresses[own][0]), own)):
        uses[lowest := addresses[router][0]] += 1
        names[router] = lowest if uses[lowest] == 1 else f"{lowest} ({uses[lowest]})"
    silent = sorted({router for link in found.links for router in link if router not in names})
    return names | dict(zip(silent, unused_names(set(names.values()), len(silent)), strict=True))


def telling_hostnames(addresses: Iterable[str], traces: Traces) -> list[str]:
    """Those of the router's commonest domain, since the others are mostly its neighbours' names for their links."""
    named = [(traces.hostnames[own].lower(), own) for own in addresses if own in traces.hostnames]
    names = [name for name, own in named if not spells_its_address(name, own)]
    domain = _commonest(map(domain_of, names)) if names else None
    return [name for name in names if domain_of(name) == domain]


def label(hostnames: list[str], key: str | None) -> str | None:
    """The part of its hostnames that is the router: the `key` that was learnt, or else the words that most share.

    >>> label(["xe-0-1.cr2.ams.example.net", "ae4.cr2.ams.example.net"], None)
    'cr2.ams'
    """
    if key or not hostnames:
        return key
    own = [name.removesuffix(f".{domain_of(name)}") for name in hostnames]
    uses = Counter(word for name in own for word in set(re.split("[-._]", name)))
    shared = [[word for word in part.split("-") if 2 * uses[word] > len(own)] for part in own[0].split(".")]
    words = ".".join("-".join(part) for part in shared if not all(map(str.isdigit, part)))
    return words or own[0]


def network(addresses: list[str], traces: Traces) -> str | None:
    if numbers := [f"AS{traces.as_numbers[own]}" for own in addresses if own in traces.as_numbers]:
        return _commonest(numbers)
    names = [traces.hostnames[own] for own in addresses if "." in traces.hostnames.get(own, "")]
    return _commonest(map(domain_of, names)) if names else None


def _commonest(values: Iterable[str]) -> str:
    return Counter(values).most_common(1)[0][0]
