import gzip
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import graphtomo
from graphtomo import Formula, InputError, Problem
from graphtomo.formats.distances.npy import parse_npy
from graphtomo.formats.format_names import GraphFormat, InputFormat
from graphtomo.formats.graphs.reading import parse_answer
from graphtomo.formats.reading import parse_text

from reference import EXAMPLES, ROOT

pytestmark = pytest.mark.filterwarnings("ignore::graphtomo.InputNote")

MATRIX = [[0, 2, 3, 4], [2, 0, 3, 4], [3, 3, 0, 1], [4, 4, 1, 0]]
NEXUS = "#NEXUS\n[a [b] c]\nBEGIN TAXA; DIMENSIONS NTAX=4; TAXLABELS a b c d; END;\nbegin distances;\n{}\n;\nend;\n"
SAMPLES = [
    ("4\na 0 2 3 4\nb 2 0 3 4\nc 3 3 0 1\nd 4 4 1 0\n", "abcd"),
    ("   4   4\na 0 2\n 3 4\nb 2 0\n 3 4\nc 3 3\n 0 1\nd 4 4\n 1 0\n", "abcd"),
    ("4\na\nb\t2.0000\nc\t3\t3\nd\t4\t4\n1\n", "abcd"),
    ("4\na 2 3 4\nb 3 4\nc 1\nd\n", "abcd"),
    ("4\n1\n2 2\n3 3 3\n4 4 4 1\n", "1234"),
    (
        "4\nHomo sapiens sapiens\nPan paniscus 2\nSample 1  3 3\nd 4 4 1\n",
        ["Homo sapiens sapiens", "Pan paniscus", "Sample 1", "d"],
    ),
    ("4\nSquir Monk\nCrab-E.Mac2\nc         3 3\nd         4 4 1\n", ["Squir Monk", "Crab-E.Mac", "c", "d"]),
    (NEXUS.format("matrix\na 0\nb 2 0\nc 3 3 0\nd 4 4\n1 0"), "abcd"),
    (NEXUS.format("format triangle=upper nodiagonal nolabels; matrix 2 3 4 3 4 1"), "abcd"),
    (
        NEXUS.format("format triangle=both nodiagonal missing=x; matrix a 2 3 x b 2 3 4 c 3 3 1 'd''s x' 4 4 1"),
        [*"abc", "d's x"],
    ),
    (NEXUS.format("format interleave; matrix\na 0\nb 2 0\nc 3 3\nd 4 4\nc 0\nd 1 0"), "abcd"),
    (
        "#mega\n!Title: x;\n!Format DataType=Distance DataFormat=LowerLeft NTaxa=4;\n"
        "[1] #a\n[2] #b_{g}\n[3] #c\n[4] #d\n"
        "[ 1 2 3 4 ]\n[1]\n[2] 2.0\n[3] 3 3\n[4] 4 4 1\n",
        "abcd",
    ),
    ("#MEGA\nTitle: old style\n!Format DataFormat=UpperRight;\n#a\n#b\n#c\n#d\n2 3 4\n3 4\n1\n", "abcd"),
]


def npy_bytes(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


@pytest.mark.parametrize(("text", "names"), SAMPLES)
def test_phylip_nexus_and_mega(text, names):
    assert parse_text(text) == Problem.from_matrix(MATRIX, names=names)


@pytest.mark.parametrize("array", [np.array(MATRIX, ">i4"), np.asfortranarray(np.where(np.tri(4), MATRIX, np.nan))])
def test_npy(saved, array):
    assert graphtomo.read_problem(saved(npy_bytes(array))) == Problem.from_matrix(MATRIX)


def test_dimacs_as_satlib_writes_it():
    assert parse_text("c x\np cnf 3  3 \n 1 -2\n3 0 0\n2 0\n%\n0\n") == Formula(3, ((1, -2, 3), (), (2,)))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("3\na\nb 0.5\nc 1 1\n", r"line 3 \(b-a\): 0.5 is a fraction: these are not hop counts"),
        ("3\na 0 1 1\nb 1 0 1\n", "announces 3 vertices, but the file ends after 2"),
        ("3\na 0 1 1\nb 1 0 1\nc 1 0\n", "line 4: 'c' has 2 values"),
        (NEXUS.format("matrix a 0 b 2 0 c 3 3 0"), "declares 4 taxa, but names 3"),
        ("#NEXUS\nbegin trees; tree t = (a,b); end;", "no DISTANCES block"),
        ("#mega\n#a\n#b\n#c\n1 2\n", "has 2 values, but a lower triangle of 3 taxa needs 3"),
        ("p cnf 2 1\n1 3 0\n", "line 2: the literal 3 is past"),
        ("p cnf 2 2\n1 2 0\n", "announces 2 clauses, but there are 1"),
        (npy_bytes(np.array([None], object)), "holds object values"),
        (npy_bytes(np.array(MATRIX))[:-8], "too short"),
        (b"PK\x03\x04 not a workbook", "not a readable xlsx"),
    ],
)
def test_damaged_files_are_explained(saved, content, message):
    with pytest.raises(InputError, match=message):
        graphtomo.read_problem(saved(content))


def test_files_of_format_version_1_still_open():
    stored = ROOT / "tests" / "formats" / "stored"
    problem = graphtomo.read_problem(stored / "problem_v1.json")
    assert problem == Problem.from_pairs(
        [("a", "b", 3), ("b", "c", 1), ("a", "d", "inf")], vertex_count=6, required_edges=[("b", "c")]
    )
    graph, result = parse_answer((stored / "result_v1.json").read_text(), None)
    assert (len(graph), graphtomo.verify(problem, result).valid) == (6, True)


@pytest.mark.parametrize("name", ["result", "fit", "lengths"])
def test_files_of_format_version_2_still_open(name):
    stored = ROOT / "tests" / "formats" / "stored"
    _, result = parse_answer((stored / f"{name}_v2.json").read_text(), None)
    verification = graphtomo.verify(graphtomo.read_measurements(stored / "problem_v2.json"), result)
    assert (verification.valid, "merged" in verification.checked, result["format_version"]) == (True, True, 2)


@pytest.mark.filterwarnings("ignore::graphtomo.InputNote")
@pytest.mark.parametrize(
    ("name", "version", "data", "claim"),
    [
        ("map", 3, "paths.txt", "routes"),
        ("simple", 3, "square.fasta", "mutations"),
        ("map", 4, "paths_to_routers.txt", "merges"),
    ],
)
def test_files_of_format_versions_3_and_4_still_open(name, version, data, claim):
    stored = ROOT / "tests" / "formats" / "stored"
    _, result = parse_answer((stored / f"{name}_v{version}.json").read_text(), None)
    verification = graphtomo.verify(graphtomo.read_measurements(stored / data), result)
    assert (verification.valid, claim in verification.checked, result["format_version"]) == (True, True, version)


@given(st.integers(0, 40), st.binary(max_size=4))
def test_any_gzip_gives_a_problem_or_our_error(tmp_path_factory, position, noise):
    data, path = gzip.compress(b"a,b,2\nb,c,1\n", mtime=0), tmp_path_factory.getbasetemp() / "damaged.gz"
    path.write_bytes(data[:position] + noise + data[position + len(noise) :])
    assert isinstance(outcome(graphtomo.read_problem, path), Problem | graphtomo.Measurements | InputError)


SEEDS = [text for text, _ in SAMPLES] + [
    *((EXAMPLES / name).read_text() for name in ("paper_c.csv", "restricted.json", "figure1.cnf", "primates.nwk")),
    (ROOT / "tests" / "formats" / "stored" / "result_v1.json").read_text(),
    "from,to,hops\na,b,2\nb,c,1\n",
    "a\nb 2\nc 2 1\n",
    "a,b,2..4\nb,a,3..\nb,c,0\n",
    ">a\nACGT\n>b\nAC-N\n",
    "2 4\na ACGT\nb ACGA\n",
    "#NEXUS\nbegin data; dimensions ntax=2 nchar=3; format datatype=dna matchchar=.; matrix\na ACG\nb .{AG}T\n; end;",
    '*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2 3.5\n',
    "0 1 0\n1 0 1\n0 1 0\n",
    '<phyloxml xmlns="http://www.phyloxml.org"><phylogeny><clade><clade><name>a</name></clade></clade></phylogeny></phyloxml>',
    *(
        (ROOT / "tests" / "formats" / "stored" / f"{name}_v2.json").read_text()
        for name in ("problem", "result", "fit", "lengths")
    ),
    (ROOT / "tests" / "formats" / "stored" / "map_v3.json").read_text(),
    (ROOT / "tests" / "formats" / "stored" / "simple_v3.json").read_text(),
    "FILE\tl1\tl2\tl3\na\t1\tINF-2\tLNF\nb\t2\t2\t3\n",
    "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\ta\tb\nc\t1\t.\tA\tC\t.\t.\t.\tGT\t0\t1/1\n",
    "CLUSTAL W\n\na  ACGT\nb  ACGA\n   ***\n",
    "#MEGA\n!Title t;\n#a ACGT\n#b ACGA\n",
    "#NEXUS\nbegin trees; translate 1 a, 2 'b c'; tree t = [&R] ((1:2,2),d); end;",
    'graph [ node [ id 0 label "a" ] node [ id 1 ] edge [ source 0 target 1 ] ]',
    '{"nodes": [{"id": 1}, {"id": "b"}], "edges": [{"source": 1, "target": "b"}]}',
]
PIECES = st.sampled_from(
    [*",;\t \n\"'#[](){}=-?012ab", "", "NA", "inf", "1e9", "9" * 5000, "null", "²", "٣", "[]"]
) | st.text(max_size=3)


@st.composite
def damaged_text(draw):
    text = draw(st.sampled_from(SEEDS))
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(text)))
        text = text[:start] + draw(PIECES) + text[start + draw(st.sampled_from([0, 1, 2, 8, 1000])) :]
    return text


ANY_TEXT = damaged_text() | st.lists(PIECES, max_size=25).map("".join)


def outcome(parse, *arguments):
    try:
        return parse(*arguments)
    except InputError as error:
        return error


@pytest.mark.parametrize("chosen", [None, *InputFormat])
@given(ANY_TEXT)
def test_any_text_gives_a_problem_or_our_error(chosen, text):
    assert isinstance(outcome(parse_text, text, chosen), Problem | Formula | InputError)


@pytest.mark.parametrize("chosen", [None, GraphFormat.JSON, GraphFormat.NEWICK, GraphFormat.GRAPH6, GraphFormat.CSV])
@given(ANY_TEXT)
def test_any_text_gives_a_verdict_or_our_error(chosen, text):
    def check(text):
        graph, result = parse_answer(text, chosen)
        return graphtomo.verify({("a", "b"): 3, ("b", "c"): 1, ("a", "d"): "inf"}, result or graph)

    assert isinstance(outcome(check, text), graphtomo.Verification | InputError)


@given(st.integers(0, 140), st.binary(max_size=4))
def test_any_npy_header_gives_a_problem_or_our_error(position, noise):
    data = npy_bytes(np.array(MATRIX))
    assert isinstance(
        outcome(parse_npy, data[:position] + noise + data[position + len(noise) :]),
        Problem | graphtomo.Measurements | InputError,
    )
