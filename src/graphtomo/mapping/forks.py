"""Decides which steps are links, where equal-cost paths make that doubtful.

The probes of one classic traceroute can take different ways, so hops that stand side by side need not be linked. A
trace that shows this is *forked*. Its steps are used only where the others leave a stop without a way in or out.
"""

from collections import defaultdict
from collections.abc import Iterable

from graphtomo.mapping import sightings
from graphtomo.mapping.merging import Routers
from graphtomo.mapping.steps import Step, Steps, count_steps, side_by_side
from graphtomo.mapping.stops import Stops

# With this share of forked traces, some of the others will have forked unnoticed.
_MANY_FORKS = 0.1
# A step that so many traces show is a link. Distances may veto the others, if they would veto few of these.
_SURE_VOTES, _FEW_VETOES = 3, 0.05


class Linking:
    """`steps` holds those that are taken as links so far."""

    def __init__(self, stops: Stops, routers: Routers) -> None:
        self._stops, self._routers = stops, routers
        paths, places = stops.paths, stops.paths.followed()
        # Where distances cannot veto a step, the hops that all probes agreed on are the best that there is.
        is_at_fork = (paths.levels[places] < 0) | (paths.levels[places + 1] < 0)
        is_forked = paths.is_forked[paths.owners[places]] if routers.is_steady else is_at_fork
        self._doubtful = side_by_side(paths, places[is_forked])
        self.unforked = count_steps(paths, places[~is_forked])
        self.votes = count_steps(paths, places) if self._doubtful else self.unforked
        self._own: dict[int, sightings.Sightings] = {}
        if paths.is_forked.mean() > _MANY_FORKS and routers.is_steady:
            self._own = sightings.collect(stops, sightings.empty_tally())
            sure = [step for step, votes in self.unforked.items() if votes >= _SURE_VOTES]
            if sum(map(self._is_vetoed, sure)) >= _FEW_VETOES * len(sure):
                self._own = {}
        self.steps = {step: votes for step, votes in self.unforked.items() if not self._is_vetoed(step)}

    def _is_vetoed(self, step: Step) -> bool:
        """On shortest routes, linked routers are within a hop of each other from any host. And the router before an
        address is exactly one hop nearer to each source that saw the address, and one further from each target.
        """
        if not self._own:
            return False
        before, after = (sightings.distances(self._routers.sightings_of(stop)) for stop in step)
        if any(abs(before[host] - after[host]) > 1 for host in before.keys() & after.keys()):
            return True
        if self._stops.addresses[step[1]] is None or step[1] in self._stops.hosts:
            return False
        own = self._own[step[1]]
        return any(
            before[host] != own[kind][host] + shift
            for kind, shift in ((sightings.DEPTH, -1), (sightings.REMAINDER, 1))
            for host in before.keys() & own[kind].keys()
        )

    def _link(self, before: int, stop: int) -> Step:
        """An address names the link into it. A star names none, so its router stands in, as a negative number."""
        find = self._routers.find
        return find(before), ~find(stop) if self._stops.addresses[stop] is None else stop

    def _support(self, steps: Iterable[tuple[Step, float]]) -> Steps:
        support: Steps = defaultdict(float)
        for step, votes in steps:
            support[self._link(*step)] += votes
        return support

    def extend(self, least_votes: float) -> Steps:
        """Add the best supported way into each stop that has none, and out of each router. Returns what is new."""
        if not self._doubtful:
            return {}
        known = {self._link(*step) for step in self.steps}
        votes = self._unexplained(known)
        support, new = self._support(votes.items()), dict[Step, float]()
        ranked = sorted(votes, key=lambda step: -support[self._link(*step)])
        left, entered = {router for router, _ in known}, {entry for _, entry in known}
        # Steps that serve both of their ends come first, so that two ways side by side stay two.
        for is_wanted in (all, any):
            for step in ranked:
                router, entry = self._link(*step)
                if support[router, entry] >= least_votes and is_wanted((router not in left, entry not in entered)):
                    new[step] = votes[step]
                    left.add(router)
                    entered.add(entry)
        self.steps |= new
        return new

    def _unexplained(self, known: set[Step]) -> Steps:
        """A stop that no known link leads to votes for the stops before it, first for those that lead nowhere yet."""
        votes: Steps = defaultdict(float)
        for (one, other), times in self._doubtful.items():
            idle = [before for before in one if known.isdisjoint(self._link(before, stop) for stop in other)]
            for stop in other:
                if known.isdisjoint(self._link(before, stop) for before in one):
                    allowed = [before for before in one if not self._is_vetoed((before, stop))]
                    for before in (chosen := [before for before in allowed if before in idle] or allowed):
                        votes[before, stop] += times / len(chosen)
        return votes

    def kept_steps(self) -> list[Step]:
        """Those between two routers. A doubtful one is dropped if the address after it has a better way in."""
        support, best = self._support(self.votes.items() if self._own else ()), defaultdict[int, float](float)
        for (_, entry), votes in support.items():
            best[entry] = max(best[entry], votes)

        def is_kept(step: Step) -> bool:
            if not self._own:
                return True
            link = self._link(*step)
            is_best = link[1] < 0 or support[link] >= best[link[1]]
            return (step in self.unforked or is_best) and not self._is_vetoed(step)

        find = self._routers.find
        return [(u, v) for u, v in self.steps if find(u) != find(v) and is_kept((u, v))]
