"""A verdict must be able to fail: on noise, and on data that cannot show a shape."""

import itertools
import random

import pytest

import graphtomo

from reference import distances, network


def noise(seed):
    """Sparse or full, narrow or wide, even or bell-shaped, and sometimes written down in both directions."""
    rng = random.Random(seed)
    pairs = list(itertools.combinations(range(rng.randint(5, 11)), 2))
    low, spread, dice = rng.choice([1, 2, 4]), rng.choice([1, 2, 4]), rng.choice([1, 2])
    kept = pairs if seed % 2 else rng.sample(pairs, max(3, int(rng.uniform(0.2, 0.7) * len(pairs))))
    entries = [[a, b, low + sum(rng.randint(0, spread) for _ in range(dice))] for a, b in kept]
    return entries + [[b, a, value] for a, b, value in entries if seed % 5 == 0]


@pytest.mark.parametrize("seed", range(30))
def test_noise_is_undetermined(seed):
    result = graphtomo.fit({"distances": noise(seed)}, time_limit=None)
    assert (result.quality, "measure" in result.reason.lower().partition(", but")[2]) == ("undetermined", True)


@pytest.mark.filterwarnings("ignore::graphtomo.InputNote")
@pytest.mark.parametrize("seed", range(10))
def test_noise_with_lengths_is_undetermined(seed):
    rng = random.Random(seed)
    entries = [[a, b, rng.choice([rng.randint(100, 199), round(rng.uniform(100, 199), 2)])] for a, b, _ in noise(seed)]
    options = {"weighted": True, "stretch": rng.choice([None, 30, 100]), "time_limit": 0.3}
    assert graphtomo.fit({"distances": entries}, **options).quality == "undetermined"


@pytest.mark.parametrize("hosts", [False, True])
def test_one_source_is_undetermined(hosts):
    graph = network(30, 0)
    rows = {(a, b): hops + 2 for a, b, hops in distances(graph, list(graph)) if a == 0}
    result = graphtomo.fit(rows, hosts=hosts, time_limit=None)
    assert (result.quality, "all have 0 at one end" in result.reason) == ("undetermined", True)


def test_the_same_numbers_in_their_true_places_are_exact():
    truth = {(a, b): hops for a, b, hops in distances(network(24, 0), range(10, 24))}
    shuffled = dict(zip(truth, random.Random(0).sample(list(truth.values()), len(truth)), strict=True))
    assert [graphtomo.fit(data, time_limit=None).quality for data in (truth, shuffled)] == ["exact", "undetermined"]
