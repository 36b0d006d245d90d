"""What is known of one router while it grows, and how two are made one."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from graphtomo.mapping.hostnames import Key
from graphtomo.model.names import Edge

# Two routers that are one have about a clue for each address of the smaller. Each that is lacking counts as this much
# of a clue against, so that one stray step cannot join two large routers.
_LACKING_CLUE = 0.3
_SUREST = 1 - 1e-6


class Bond(NamedTuple):
    """The clues that join the addresses of two routers."""

    total_chance: float
    clues: int
    best: tuple[float, Edge]
    """The greatest chance, and its two stops."""

    def plus(self, other: "Bond | None") -> "Bond":
        if other is None:
            return self
        return Bond(self.total_chance + other.total_chance, self.clues + other.clues, max(self.best, other.best))

    def log_odds(self, one: "Router", other: "Router") -> float:
        lacking = max(0, min(len(one.addresses), len(other.addresses)) - self.clues)
        mean = min(max(self.total_chance / (self.clues + _LACKING_CLUE * lacking), 1 - _SUREST), _SUREST)
        return math.log(mean / (1 - mean))


@dataclass(slots=True)
class Router:
    stops: set[int]
    addresses: list[int]
    """Those of its stops that answered."""
    name: str | None
    near: set[int]
    """The stops that a trace shows within a few hops of it."""
    ports: dict[int, set[int]] = field(default_factory=dict)
    """For each neighbour: its own addresses on that link."""
    mated: set[int] = field(default_factory=set)
    """The mates of the addresses that come after it."""
    bonds: dict[int, Bond] = field(default_factory=dict)
    keys: dict[Key, int] = field(default_factory=dict)
    """What its hostnames call it, each with a stop that has that name."""

    @classmethod
    def of(cls, stop: int, has_answered: bool, name: str | None, near: Iterable[int]) -> Self:
        return cls({stop}, [stop] * has_answered, name, set(near))

    def is_near(self, other: "Router") -> bool:
        return not self.near.isdisjoint(other.stops)

    def absorb(self, number: int, gone: "Router", its_number: int, routers: Mapping[int, "Router"]) -> None:
        """The other `routers` then know both by `number`."""
        self.stops |= gone.stops
        self.addresses += gone.addresses
        self.name = self.name or gone.name
        self.near |= gone.near
        self.mated |= gone.mated
        self.keys = gone.keys | self.keys
        for other, entries in gone.ports.items():
            self.ports.setdefault(other, set()).update(entries)
            routers[other].ports.setdefault(number, set()).update(routers[other].ports.pop(its_number))
        for other, bond in gone.bonds.items():
            del routers[other].bonds[its_number]
            if other != number:
                self.bonds[other] = routers[other].bonds[number] = bond.plus(self.bonds.get(other))
