import itertools

import networkx as nx
import pytest

import graphtomo
from graphtomo import InputNote, Problem

from reference import distances, network


def test_from_names_alone_to_every_pair_without_a_repeat():
    truth = {(str(a), str(b)): hops for a, b, hops in distances(network(20, 0), range(10, 20))}
    names, measured = [str(name) for name in range(10, 20)], {}
    suggestion = graphtomo.suggest(names, count=9)
    assert {name for pair in suggestion.pairs for name in pair} == set(names)
    while suggestion.pairs:
        assert suggestion.unmeasured == len(truth) - len(measured)
        assert measured.keys().isdisjoint(suggestion.pairs)
        measured |= {pair: truth[pair] for pair in suggestion.pairs}
        suggestion = graphtomo.suggest(
            Problem.from_pairs([(*pair, d) for pair, d in measured.items()], vertices=names), count=9
        )
    assert (measured, suggestion.reason) == (truth, "every pair is measured")


def test_a_pair_that_follows_from_the_others_comes_last():
    on_a_line = {(a, b): hops for a, b, hops in distances(nx.path_graph("abcde"), "abcde")}
    implied = {("b", "d"), ("a", "c")}
    data = {pair: hops for pair, hops in on_a_line.items() if pair not in implied}
    agreed = graphtomo.suggest(data)
    assert (agreed.all_agree, "does not prove" in agreed.reason) == (True, True)
    assert set(graphtomo.suggest(data | {("a", "x"): 3}, count=99).pairs[-2:]) == implied


def test_unlinked_names_are_no_agreement():
    suggestion = graphtomo.suggest({("a", "b"): 1, ("c", "d"): 1})
    assert (suggestion.all_agree, "no chain" in suggestion.reason) == (False, True)


def test_a_broken_triangle_does_not_stop_the_measuring():
    data = dict.fromkeys(itertools.combinations("abc", 2), 1) | {("a", "b"): 5, ("c", "d"): 1}
    with pytest.warns(InputNote, match="1 distance longer"):
        assert set(graphtomo.suggest(data).pairs) == {("a", "d"), ("b", "d")}


def test_with_hosts_one_on_a_known_router_needs_no_more_measuring():
    known = {("a", "b"): 2, ("a", "c"): 5, ("a", "d"): 4}
    assert graphtomo.suggest(known, hosts=True).pairs[0] == ("c", "d")
    assert graphtomo.suggest(known | {("c", "d"): 3}, hosts=True).all_agree
