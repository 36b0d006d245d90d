"""The chance that each link is true: that its step was no accident, and that its ends are the routers they seem."""

import functools
import math
import operator
from collections import Counter, defaultdict
from typing import NamedTuple

from graphtomo.mapping.forks import Linking
from graphtomo.mapping.merging import Routers
from graphtomo.mapping.steps import Step
from graphtomo.mapping.stops import Stops
from graphtomo.model.names import Edge, edge
from graphtomo.model.verdicts import as_support, chance

# More paths than this over one link make it no surer.
_ENOUGH_VOTES = 8


class LinkSigns(NamedTuple):
    constant: float
    steadiness: float
    votes: float
    """The logarithm of the number of paths that show it without a fork."""
    forks: float
    """The share of all paths that forked, over one more than that number."""
    both_ways: float
    """1 if it was crossed in each direction, or has both ends of a /30 or a /31."""
    to_host: float
    silent_ends: float
    lone_stars: float
    """Its silent ends that were merged with nothing."""
    misplaced: float
    """The chance that a stop of its step is not on the router that it was merged into."""


# In log odds. `python -m benchmarks weights` fits them to simulated networks: no real one has a truth for its links.
WEIGHTS = LinkSigns(1.52, 1.63, 0.39, -4.4, 0.53, 0.76, -0.31, -1.16, -6.45)
# Two hosts of a LAN that no trace joined: as sure as a step that one path shows.
_ON_A_LAN = LinkSigns(1, 0, math.log(2), 0, 0, 1, 0, 0, 0)


def link_support(signs: LinkSigns) -> float:
    return as_support(chance(sum(map(operator.mul, WEIGHTS, signs))))


def link_signs(
    links: list[Edge], steps: list[Step], stops: Stops, routers: Routers, linking: Linking
) -> dict[Edge, LinkSigns]:
    find, mates, forked = routers.find, routers.clues.mates, float(stops.paths.is_forked.mean())
    sizes = Counter(map(find, range(len(stops.addresses))))
    answering = {find(stop) for stop, address in enumerate(stops.addresses) if address is not None}
    own_steps = defaultdict[Edge, list[Step]](list)
    for step in steps:
        own_steps[edge(*map(find, step))].append(step)
    # Most links of a large campaign lead to a host, and are alike.
    shared = functools.cache(LinkSigns)

    def signs(link: Edge) -> LinkSigns:
        if not (own := own_steps.get(link)):
            return _ON_A_LAN
        votes = min(_ENOUGH_VOTES, sum(linking.unforked.get(step, 0) for step in own))
        has_mate = any(stop in mates and find(mates[stop]) == find(before) for before, stop in own)
        silent = [router for router in link if router not in answering]
        return shared(
            1,
            routers.steadiness,
            math.log1p(votes),
            forked / (1 + votes),
            has_mate or len({find(before) for before, _ in own}) > 1,
            not stops.hosts.isdisjoint(link),
            len(silent),
            sum(sizes[router] == 1 for router in silent),
            1 - max(routers.belonging.get(a, 1) * routers.belonging.get(b, 1) for a, b in own),
        )

    return {link: signs(link) for link in links}
