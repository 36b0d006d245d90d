"""Graphs and pair lists as other programs write them."""

import gzip
import sys
import threading

import networkx as nx
import openpyxl
import pytest

import graphtomo
from graphtomo import InputError, InputNote
from graphtomo.runtime import limits

from reference import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::graphtomo.InputNote")

GRAPHML = '<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">{}<graph>{}</graph></graphml>'
CLADES = "<clade><clade branch_length='2'><name>a</name></clade><clade><name>b</name></clade></clade>"


def edges(graph):
    return sorted("-".join(sorted(pair)) for pair in graph.edges)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        *((f"{header}\n0,1\n1,2\n", ["0-1", "1-2"]) for header in ("id1,id2", "V1,V2", "parent,child", "left,right")),
        *((f"{header}\na,b\nb,c\n", ["a-b", "b-c"]) for header in ("V1,V2", "Site A,Site B", "#source,target")),
        ("r1,r2\nr3,r4\n", ["r1-r2", "r3-r4"]),
        ("one,other,km\na,b,3\nb,c,4\n", ["a-b", "b-c"]),
        ("kind,target,source\nfibre,b,a\n", ["a-b"]),
        ('*Vertices 3\n1 "a"\n2 "b"\n3 "c"\n*Edges\n1 2\n2 3\n', ["a-b", "b-c"]),
        ("% made up\n*Network n\n*Vertices 4\n*Arcs\n1 2\n*Edgeslist\n2 3 4\n", ["1-2", "2-3", "2-4"]),
        ("0 1 0\n1 0 1\n0 1 0\n", ["1-2", "2-3"]),
        (",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n", ["a-b", "b-c"]),
        ("# links\n10|20|-1\n20|30|0\n", ["10-20", "20-30"]),
        ("source,target\na,hub\nc;d,hub\n", ["a-hub", "c;d-hub"]),
        ("A,+X1 B,+Y2 7\nB,+Y2 C,+Z3 2\n", ["A,+X1-B,+Y2", "B,+Y2-C,+Z3"]),
        ("Router 1,Router 2\nRouter 2,Router 3\n", ["Router 1-Router 2", "Router 2-Router 3"]),
        ("source,target\nHub A,a\nb,Hub\xa0A\n", ["Hub A-a", "Hub A-b"]),
        (",source,target\n0,a,b\n1,b,c\n", ["a-b", "b-c"]),
        ("(a,lo\nng)r;\n", ["a-r", "long-r"]),
        (gzip.compress(b"(a,b)r;", mtime=0), ["a-r", "b-r"]),
        (
            f'<phyloxml xmlns="http://www.phyloxml.org"><phylogeny rooted="true">{CLADES}</phylogeny></phyloxml>',
            ["a-h1", "b-h1"],
        ),
        (
            GRAPHML.format(
                '<key id="k" for="node" attr.name="up" attr.type="boolean"/>',
                '<node id="a"><data key="k"> true </data></node><node id="b"/><edge source="a" target="b"/>',
            ),
            ["a-b"],
        ),
    ],
)
def test_graphs(saved, content, expected):
    assert edges(graphtomo.read_graph(saved(content))) == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("4((a,b)[one; two],\n(c,d));\n", "not clearly a graph"),
        ("alpha\nbeta\n", "not clearly a graph"),
        ("These words are prose\nand no graph\n", "expected an edge"),
        (">a\nACGT\n>b x\nACGA\n", "sequences"),
        (",a,b,c\na,0,2,2\nb,2,0,2\nc,2,2,0\n", "look like distances"),
        ("*Vertices 2\n*Edges\n1 3\n", "does not join two"),
        ("*Vertices 999999999\n", "limit"),
        (gzip.compress(b"a b\n" * 99, mtime=0)[:-9], "damaged gzip"),
    ],
)
def test_what_is_not_clearly_a_graph_is_refused(saved, content, message):
    with pytest.raises(InputError, match=message):
        graphtomo.read_graph(saved(content))


def test_a_first_row_that_may_be_a_header_is_never_an_edge_in_silence(saved):
    with pytest.warns(InputNote, match="row 1 was read as an edge"):
        graphtomo.read_graph(saved("boss,worker\nann,bo\nann,cy\n"))


@pytest.mark.parametrize(
    "content",
    [
        "from,to,hops\na,b,2\n#b,c,7\na,c,2\nb,c,2\n",
        "Sample1\tSample2\tDistance\tShare\na\tb\t2.00\t0.1\na\tc\t2.00\t0.2\nb\tc\t2.00\t0.3\n",
        "probe,peer,ttl,remark\na,b,2,ok\na,c,2,\nb,c,2,late\n",
        ",,0\na,b,2\na,c,2\nb,c,2\n",
        '"","V1","V2","V3"\n"a",0,2,2\n"b",2,0,2\n"c",2,2,0\n',
        "#NEXUS\nBEGIN Taxa; TAXLABELS a b c; END;\nBEGIN Distances; FORMAT labels=no no diagonal; MATRIX 2 2 2; END;",
        gzip.compress(b"a b 2\na c 2\nb c 2\n", mtime=0),
    ],
)
def test_three_leaves_of_a_star(saved, content):
    assert graphtomo.read_problem(saved(content)).to_dict()["distances"] == [
        ["a", "b", 2],
        ["a", "c", 2],
        ["b", "c", 2],
    ]


def test_two_columns_that_could_be_the_distance_are_refused(saved):
    with pytest.raises(InputError, match="any of 'ttl', 'rtt'"):
        graphtomo.read_problem(saved("probe,peer,ttl,rtt\na,b,2,5\na,c,2,7\n"))


def test_the_size_limit_applies_after_unpacking(saved, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1000)
    with pytest.raises(graphtomo.TooLargeError, match="unpacked size"):
        graphtomo.read_problem(saved(gzip.compress(b"a,b,2\n" * 1000), "hops.csv.gz"))


def test_a_workbook_of_edges(tmp_path):
    book = openpyxl.Workbook()
    for row in (["source", "target"], ["a", "b"], ["b", "c"]):
        book.active.append(row)
    book.save(tmp_path / "edges.xlsx")
    assert edges(graphtomo.read_graph(tmp_path / "edges.xlsx")) == ["a-b", "b-c"]


def test_observed_vertices_by_id_or_by_label(saved):
    nodes = "".join(f'<node id="{id}"><data key="k">{label}</data></node>' for id, label in enumerate(["Oslo", "Rome"]))
    key = '<key id="k" for="node" attr.name="label" attr.type="string"/>'
    graph = graphtomo.read_graph(saved(GRAPHML.format(key, nodes + '<edge source="0" target="1"/>')))
    assert graphtomo.measure(graph).names == ("0", "1")
    problem = graphtomo.measure(graph, observed=["Oslo", "1"])
    assert (problem.names, graphtomo.verify(problem, graph).valid) == (("Oslo", "1"), True)


@pytest.mark.parametrize("suffix", ["json", "graphml", "gml", "edgelist", "csv", "tsv", "nwk"])
def test_lengths_survive_a_round_trip(tmp_path, suffix):
    data = {("a", "b"): 0.375, ("a", "c"): 1e9, ("b", "c"): 1e9 - 0.125, ("a", "twin"): 0}
    graphtomo.write_graph(graphtomo.solve(data, weighted=True), tmp_path / f"graph.{suffix}")
    graph = graphtomo.read_graph(tmp_path / f"graph.{suffix}")
    assert sorted(length for _, _, length in graph.edges(data="length") if length) == [0.125, 0.25, 1e9 - 0.25]
    assert graphtomo.verify(data, graph, weighted=True).valid


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_ranges_zeros_and_fractions_survive_a_round_trip(tmp_path, suffix):
    problem = graphtomo.Problem.from_pairs([("a", "b", "2..4"), ("a", "c", "3.."), ("a", "d", 0)])
    graphtomo.write_problem(problem, tmp_path / f"hops.{suffix}")
    assert graphtomo.read_problem(tmp_path / f"hops.{suffix}") == problem
    lengths = graphtomo.measure(nx.Graph([("a", "b", {"weight": 0.1}), ("b", "c", {"weight": 0.2})]), weighted=True)
    graphtomo.write_problem(lengths, tmp_path / f"lengths.{suffix}")
    assert list(graphtomo.read_measurements(tmp_path / f"lengths.{suffix}").entries()) == [["a", "c", 0.3]]


def test_a_missing_length_is_named():
    with pytest.raises(InputError, match="the edge 0-1: it has no length"):
        graphtomo.measure(nx.path_graph(2), weighted=True)


def test_deep_trees_in_threads(saved):
    path, sizes = saved("(" * 3000 + "a" + "".join(f",b{level})" for level in range(3000)) + ";"), []
    limit = sys.getrecursionlimit()
    threads = [threading.Thread(target=lambda: sizes.append(len(graphtomo.read_graph(path)))) for _ in range(4)]
    for step in ("start", "join"):
        for thread in threads:
            getattr(thread, step)()
    assert (sizes, sys.getrecursionlimit()) == ([6001] * 4, limit)


def test_an_edge_list_given_as_distances_is_pointed_to_measure():
    with pytest.raises(graphtomo.InputError, match="if this is an edge list, graphtomo measure"):
        graphtomo.read_problem(EXAMPLES / "campus.edgelist")


@pytest.mark.parametrize(
    "content",
    [
        "Links in May\n,a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        ",a,b,c,remark\na,0,1,0,old\nb,1,0,1,new\nc,0,1,0,old\n",
    ],
)
def test_an_adjacency_matrix_with_a_title_or_remarks_is_no_edge_list(tmp_path, content):
    (tmp_path / "graph.csv").write_text(content)
    assert edges(graphtomo.read_graph(tmp_path / "graph.csv")) == ["a-b", "b-c"]


@pytest.mark.parametrize(("other", "doubtful"), [("1.5", "1,200"), ("1,5", "1.200")])
def test_a_mark_that_may_group_thousands_is_never_read_silently(tmp_path, other, doubtful):
    (tmp_path / "links.csv").write_text(f"from;to;length\na;b;{other}\nb;c;{doubtful}\n")
    with pytest.warns(InputNote, match=r"could be 1\.2 or 1200"):
        graphtomo.read_graph(tmp_path / "links.csv")
    with pytest.raises(InputError, match=r"row 3: .* could be 1\.2 or 1200"):
        graphtomo.read_measurements(tmp_path / "links.csv")


def test_a_graph_without_vertices_has_no_lengths_to_measure():
    with pytest.raises(InputError, match="there are no vertices"):
        graphtomo.measure(nx.Graph(), observed="all", weighted=True)
