"""Every kind of value and option together, at every scale, judged in exact fractions."""

import itertools
import math
import random
from decimal import Decimal
from fractions import Fraction

import pytest

import graphtomo

pytestmark = pytest.mark.filterwarnings("ignore::graphtomo.InputNote")


def closure(names, links):
    paths = {(a, b): 0 if a == b else math.inf for a in names for b in names}
    for a, b, length in links:
        paths[a, b] = paths[b, a] = min(paths[a, b], length)
    for via, a, b in itertools.product(names, repeat=3):
        paths[a, b] = min(paths[a, b], paths[a, via] + paths[via, b])
    return paths


class Case:
    """Whole units times a power of ten. Some values are spoilt, so that some cases have no graph."""

    def __init__(self, seed):
        rng = random.Random(seed)
        self.unit, self.names = Decimal(10) ** rng.choice([-6, -3, -2, -1, 0, 0, 3, 7]), "abcdef"[: rng.randint(2, 6)]
        places = {name: [rng.randint(0, rng.choice([2, 15])) for _ in "xyz"] for name in self.names}
        self.spans = {}
        for a, b in itertools.combinations(self.names, 2):
            units = sum(abs(p - q) for p, q in zip(places[a], places[b], strict=True))
            units += rng.randint(1, 30) * (units > 0 and rng.random() < 0.05)
            ranges = [(max(0, units - 3), units + 2), (0, units + 1), (units, None)] * (units > 0) * (seed % 2)
            if (a, b) == ("a", "b") or seed % 3 or rng.random() < 0.7:
                self.spans[a, b] = rng.choice([(units, units)] * 4 + ranges)
        self.tolerance, self.stretch = rng.choice([0, 0, 1, 4]), rng.choice([0, 0, 10, 35, 200])
        self.options = {"tolerance": float(self.tolerance * self.unit), "stretch": self.stretch or None}
        texts = {
            pair: ["" if end is None else f"{end * self.unit:f}" for end in span] for pair, span in self.spans.items()
        }
        entries = [[*pair, low if low == high else f"{low}..{high}"] for pair, (low, high) in texts.items()]
        self.data = {"vertices": list(self.names), "distances": entries}
        has_fraction = any(end and end * self.unit % 1 for span in self.spans.values() for end in span)
        self.rounding = Fraction(self.unit) / 2 * has_fraction

    def bounds(self):
        for pair, (low, high) in self.spans.items():
            most = math.inf if high is None else (high + self.tolerance) * Fraction(self.unit) * (high > 0)
            least = max(0, low - self.tolerance) * Fraction(self.unit)
            yield pair, least - self.rounding, most and most * (1 + Fraction(self.stretch, 100)) + self.rounding

    def has_a_graph(self):
        paths = closure(self.names, [(*pair, most) for pair, _, most in self.bounds()])
        return all(paths[pair] >= least for pair, least, _ in self.bounds())

    def is_met_by(self, saved, allowance):
        links = [(*pair, Fraction(repr(length))) for pair, length in zip(saved["edges"], saved["lengths"], strict=True)]
        links += [(alias, vertex, 0) for alias, vertex in saved["merged"].items()]
        paths = closure({*self.names, *saved["vertices"]}, links)
        return all(least - allowance <= paths[pair] <= most + allowance for pair, least, most in self.bounds())


def solved(seed):
    case = Case(seed)
    try:
        return case, graphtomo.solve(case.data, weighted=True, time_limit=0.3, **case.options).to_dict()
    except graphtomo.InputError:
        # Only names at distance 0 whose other distances disagree are refused.
        assert (0, 0) in case.spans.values()
        return case, None


@pytest.mark.parametrize("seed", [*range(120), 489])
def test_a_graph_meets_the_data_and_infeasible_is_true(seed):
    case, saved = solved(seed)
    if saved is not None:
        verification = graphtomo.verify(case.data, saved, **case.options)
        assert (verification.violations, set(verification.unchecked) - {"lower_bound"}) == ((), set())
        assert (saved["status"] == "solved") == case.has_a_graph()
        assert saved["status"] == "infeasible" or case.is_met_by(saved, Fraction(case.unit) / 10**9)
    estimate = graphtomo.fit(case.data, weighted=True, stretch=case.options["stretch"], time_limit=0.1)
    assert graphtomo.verify(case.data, estimate).valid


@pytest.mark.parametrize("seed", range(120, 160))
def test_no_altered_claim_is_checked_unless_it_is_true(seed):
    case, saved = solved(seed)
    if saved is None or not saved["edges"]:
        return
    rng, step = random.Random(seed), float(case.unit)

    def checked(**changes):
        return graphtomo.verify(case.data, saved | changes, **case.options).checked

    for change in (0.001, 0.5, -0.001, -0.5, 3):
        lengths = list(saved["lengths"])
        at = rng.randrange(len(lengths))
        lengths[at] = float(f"{abs(lengths[at] + change * step):.12g}")
        found = checked(lengths=lengths)
        assert "graph" not in found or case.is_met_by(saved | {"lengths": lengths}, Fraction(case.unit) / 10**9)
        assert "total_length" not in found or lengths == saved["lengths"]
        assert "minimal" not in found or sum(lengths) <= saved["total_length"]
    slivers = saved["certificate"].get("segments", []) + [["a", "a", 0, 1e-11 * step]] * 200
    assert "length_bound" not in checked(
        length_bound=saved["total_length"] + step / 1000, certificate={"segments": slivers}
    )
    chain = {"shortcut": rng.sample(case.names, rng.randint(2, len(case.names)))}
    assert "infeasible" not in checked(status="infeasible", certificate=chain)
