import csv
import os

import dendropy
import networkx as nx
import openpyxl
import pydot
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import graphtomo
from graphtomo import InputError, InputNote, Problem
from graphtomo.formats.distances.writing import matrix_text
from graphtomo.formats.format_names import GraphFormat
from graphtomo.formats.graphs.reading import parse_answer
from graphtomo.formats.graphs.writing import graph_text
from graphtomo.formats.reading import parse_text

ODD = [
    "007",
    "NA",
    "1.10",
    "=SUM(A1)",
    "'=x",
    "-1",
    "a b",
    "a_b",
    " pad ",
    "it's",
    '"q"',
    "<b>&amp;",
    "x,y;z",
    "(a:1)",
    "[c]",
    "#1",
    "a\\",
    "$x$",
    "Zürich",
    "东京",
    "from",
    "A",
    "a",
]
NAMED_FORMATS = sorted(set(GraphFormat) - {GraphFormat.GRAPH6, GraphFormat.DOT})
NAMES = st.lists(
    (st.sampled_from(ODD) | st.text("ab01 ,;\t\n\"'#[](){}=-_\\|", min_size=1, max_size=4)).filter(str.strip),
    min_size=2,
    max_size=5,
    unique=True,
)


def same_graph(first, second):
    return set(first) == set(second) and nx.utils.edges_equal(first.edges, second.edges)


@pytest.mark.parametrize("suffix", ["json", "graphml", "gml", "edgelist", "csv", "tsv", "nwk"])
def test_names_survive_a_round_trip(tmp_path, suffix):
    graph = nx.path_graph(ODD)
    graphtomo.write_graph(graph, tmp_path / f"graph.{suffix}")
    assert same_graph(graphtomo.read_graph(tmp_path / f"graph.{suffix}"), graph)


@pytest.mark.filterwarnings("ignore::graphtomo.InputNote")
@pytest.mark.parametrize("chosen", NAMED_FORMATS)
@settings(max_examples=150)
@given(NAMES)
@example(names=["# x", "b"])
@example(names=["(", "a;", "[c]"])
def test_any_names_survive_or_are_refused_on_writing(chosen, names):
    graph = nx.path_graph(names)
    if chosen is not GraphFormat.NEWICK:
        graph.remove_edge(*names[-2:])
    try:
        text = graph_text(graph, chosen)
    except InputError:
        assert any("\n" in name or len(name) == 1 for name in names)
    else:
        assert same_graph(parse_answer(text, GraphFormat.JSON if chosen is GraphFormat.NODE_LINK else chosen)[0], graph)


@given(NAMES, st.sampled_from(",\t"))
@example(["(a:1)", "b", ")\n;"], "\t")
def test_any_names_survive_a_matrix(names, delimiter):
    problem = graphtomo.measure(nx.path_graph(names), observed="all")
    assert parse_text(matrix_text(problem, delimiter)) == problem


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "json"])
def test_problems_survive_a_round_trip(tmp_path, suffix):
    problem = Problem.from_pairs([(ODD[0], ODD[1], "inf"), (ODD[2], ODD[3], 4)], vertices=ODD)
    graphtomo.write_problem(problem, tmp_path / f"hops.{suffix}")
    assert graphtomo.read_problem(tmp_path / f"hops.{suffix}") == problem


def test_spreadsheets_get_no_formulas(tmp_path):
    problem = graphtomo.measure(nx.star_graph(["hub", "=1+1", "@x", "+a", "-b"]))
    graphtomo.write_problem(problem, tmp_path / "hops.csv")
    graphtomo.write_problem(problem, tmp_path / "hops.xlsx")
    rows = list(csv.reader((tmp_path / "hops.csv").read_text().splitlines()))
    assert rows[0] == ["", "'=1+1", "'@x", "'+a", "'-b"] == [row[0] for row in rows]
    assert {cell.data_type for cell in openpyxl.load_workbook(tmp_path / "hops.xlsx").active[1][1:]} == {"s"}
    with pytest.raises(InputError, match="cannot hold a vertex count"):
        graphtomo.write_problem(problem.with_vertex_count(9), tmp_path / "hops.csv")


def test_other_programs_read_what_is_written():
    graph = nx.path_graph(ODD)
    tree = dendropy.Tree.get(data=graph_text(graph, GraphFormat.NEWICK), schema="newick", suppress_leaf_node_taxa=True)
    assert sorted(node.label for node in tree) == sorted(ODD)
    [dot] = pydot.graph_from_dot_data(graph_text(graph, GraphFormat.DOT))
    assert (len(dot.get_nodes()), len(dot.get_edges())) == (len(ODD), len(ODD) - 1)
    with pytest.warns(InputNote, match="no names"):
        text = graph_text(nx.petersen_graph(), GraphFormat.GRAPH6)
    assert nx.is_isomorphic(parse_answer(text, GraphFormat.GRAPH6)[0], nx.petersen_graph())


def test_newick_with_lengths_support_values_and_more_trees(saved):
    with pytest.warns(InputNote, match="several trees"):
        graph = graphtomo.read_graph(saved("[&R] (((1)h1:2.5,b_x)95:1,('c d',e)95);\n(a,b);\n"))
    assert (len(graph), graphtomo.measure(graph).names) == (8, ("1", "b_x", "c d", "e"))


@pytest.mark.parametrize(
    "blocks",
    [
        "begin trees; translate 1 a, 2 'it''s; b',\n3 c_d; tree t [&lnP=-1; x] = [&R] ((1:2,2)3,3); end;",
        "begin taxa; dimensions ntax=3; taxlabels a 'it''s; b' [x] c_d; end; begin trees; tree * t = ((1,2),c_d); end;",
    ],
)
def test_nexus_trees(saved, blocks):
    problem = graphtomo.measure(graphtomo.read_graph(saved(f"#NEXUS\n{blocks}")))
    assert problem == Problem.from_matrix([[0, 2, 3], [2, 0, 3], [3, 3, 0]], names=["a", "it's; b", "c_d"])


def test_a_deep_tree_needs_no_deep_stack(saved):
    text = "(" * 5000 + "a" + "".join(f",b{level})" for level in range(5000)) + ";"
    graph = graphtomo.read_graph(saved(text))
    assert len(graph) == 10001
    assert same_graph(parse_answer(graph_text(graph, GraphFormat.NEWICK), None)[0], graph)


def test_an_edge_list_under_a_title(saved):
    with pytest.warns(InputNote) as notes:
        graph = graphtomo.read_graph(saved("Links in March\nsource,target,remark\na,b,checked\nb,c,\n", "links.csv"))
    assert (list(graph.edges), len(notes)) == ([("a", "b"), ("b", "c")], 2)
    assert len(graphtomo.read_graph(saved("a source\nsource target\ntarget b {}\n")).edges) == 3


def test_gml_with_repeated_edges_and_labels(saved):
    nodes = 'node [ id 0 label "a" ] node [ id 1 label "a" ]'
    with pytest.warns(InputNote, match="named by their ids"):
        graph = graphtomo.read_graph(saved(f"graph [ {nodes} {'edge [ source 0 target 1 ] ' * 2}]"))
    assert list(graph.edges) == [("0", "1")]


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "g.graphml", "EntitiesForbidden"),
        ("#NEXUS\nbegin taxa; dimensions ntax=3; taxlabels a b", "g.nex", "no tree in it"),
        ("((a,b),a);", "g.nwk", "duplicate name 'a'"),
        ("((a,b),c;", "g.nwk", "line 1, column"),
        (",a,b\na,0,2\nb,2,0\n", "g.csv", "row 1: expected an edge"),
        ('{"nodes": [{"id": 1}, {"id": "1"}], "edges": []}', "g.json", "two vertices have the name '1'"),
    ],
)
def test_bad_graph_files_are_explained(saved, content, name, message):
    with pytest.raises(InputError, match=f"{name}: .*{message}"):
        graphtomo.read_graph(saved(content, name))


def test_a_failed_write_leaves_the_old_file(saved, monkeypatch):
    path = saved("precious", "graph.nwk")
    with pytest.raises(InputError, match="trees only"):
        graphtomo.write_graph(nx.cycle_graph(3), path)

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(graphtomo.GraphtomoError, match="no space left"):
        graphtomo.write_graph(nx.path_graph(3), path)
    assert [file.read_text() for file in path.parent.iterdir()] == ["precious"]
