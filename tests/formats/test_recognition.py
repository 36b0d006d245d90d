"""A table stays a table, whatever its names look like, however it was saved, and in whichever thread it is read."""

import io
import itertools
import random
import warnings
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

import graphtomo

from reference import EXAMPLES, FAULTS

pytestmark = pytest.mark.filterwarnings("ignore::graphtomo.InputNote")

NAMES = {
    "ipv4": lambda rng: f"192.0.2.{rng.randrange(256)}",
    "ipv6": lambda rng: f"2001:db8::{rng.randrange(2**16):x}",
    "short ipv6": lambda rng: f"{rng.randrange(1, 30)}:{rng.randrange(9)}::{rng.randrange(1, 99)}",
    "hops": lambda rng: f"{rng.randrange(1, 30)}{rng.choice(['.', ':', '-'])}gw{rng.randrange(99)}.example.net",
    "times": lambda rng: f"{rng.randrange(1, 99)}ms",
    "numbers": lambda rng: str(rng.randrange(1, 30)),
}


@pytest.mark.parametrize("kind", NAMES)
@pytest.mark.parametrize("separator", [",", "\t", " ", ";"])
def test_names_that_look_like_traces_stay_names(saved, kind, separator):
    for seed in range(10):
        rng = random.Random(seed)
        names = list(dict.fromkeys(NAMES[kind](rng) for _ in range(20)))[: rng.randint(4, 7)]
        table = {frozenset(pair): rng.randint(1, 9) for pair in itertools.combinations(names, 2)}
        pairs = [[a, b, table[frozenset((a, b))]] for a, b in itertools.combinations(names, 2)]
        matrix = [["", *names], *([a, *(table.get(frozenset((a, b)), 0) for b in names)] for a in names)]
        for rows in (pairs, matrix):
            data = graphtomo.read_measurements(saved("".join(separator.join(map(str, row)) + "\n" for row in rows)))
            assert (data.traces, {frozenset((a, b)): value for a, b, value in data.entries()}) == (None, table)


def _text(separator, encoding, start=""):
    return lambda rows: (start + "".join(separator.join(row) + "\r\n" for row in rows)).encode(encoding)


def _workbook(rows):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([int(cell) if cell.isdigit() else cell for cell in row])
    book.save(buffer)
    return buffer.getvalue()


SAVED_AS = {
    "csv with a mark": _text(",", "utf-8-sig"),
    "semicolons": _text(";", "utf-8"),
    "sep line": _text(";", "utf-8", "sep=;\r\n"),
    "unicode text": _text("\t", "utf-16"),
    "quoted": lambda rows: _text(",", "utf-8")([[f'"{cell}"' for cell in row] for row in rows]),
    "empty columns and rows": lambda rows: _text(",", "utf-8")(
        [[*row, "", ""] for row in [*rows, [""] * len(rows[0])]]
    ),
    "workbook": _workbook,
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_tables_as_spreadsheets_save_them(saved, way):
    def table(*rows):
        return saved(SAVED_AS[way]([row.split("|") for row in rows]))

    plain = FAULTS / "traces" / "plain.txt"
    names = table("Address|Name", "192.0.2.1|Zürich 1", "198.51.100.1|Zürich 2")
    assert graphtomo.read_measurements(plain, names=names).traces.names == {
        "192.0.2.1": "Zürich 1",
        "198.51.100.1": "Zürich 2",
    }
    hostnames = table("PTR|IP", "gw.example.net.|192.0.2.1", "#N/A|198.51.100.1")
    assert graphtomo.read_measurements(plain, hostnames=hostnames).traces.hostnames == {"192.0.2.1": "gw.example.net"}
    traits = table("No.|Sample|Ward", "1|3|Süd", "2|1|Nord 2", "3|2|Süd")
    coloured = graphtomo.read_measurements(FAULTS / "sequences" / "numeric_ids.fasta", traits=traits, colour="ward")
    assert coloured.traits == {"1": {"Nord 2": 1}, "2": {"Süd": 1}, "3": {"Süd": 1}}
    owners = graphtomo.read_measurements(plain, traits=table("Our prefixes|", "Owner|Prefix", "Zürich|192.0.2.0/24"))
    assert owners.trait_columns == {"Owner": {"192.0.2.1": {"Zürich": 1}}}
    profiles = graphtomo.read_measurements(table("FILE|adk|fum|gyr|icd", "a|1|2|3|4", "b|1|2|5|4", "c|7|2|5|4"))
    assert list(profiles.entries()) == [["a", "b", 1], ["a", "c", 2], ["b", "c", 1]]


def test_a_table_in_a_windows_code_page_is_read_with_a_note(saved):
    names = saved("192.0.2.1,Zürich\r\n".encode("cp1252"), "names.csv")
    with pytest.warns(graphtomo.InputNote, match="Windows-1252"):
        data = graphtomo.read_measurements(FAULTS / "traces" / "plain.txt", names=names)
    assert data.traces.names == {"192.0.2.1": "Zürich"}


def test_threads_leave_the_warning_filters_alone(saved):
    book = saved(_workbook([["a", "b", "2"], ["b", "c", "3"]]), "book.xlsx")
    paths = [book, EXAMPLES / "outbreak.fasta", EXAMPLES / "traces", FAULTS / "sequences" / "mnp.vcf"]
    sizes = [len(graphtomo.read_measurements(path)) for path in paths]
    before = warnings.filters, list(warnings.filters), warnings.showwarning
    with ThreadPoolExecutor(8) as pool:
        assert list(map(len, pool.map(graphtomo.read_measurements, paths * 10))) == sizes * 10
    assert (warnings.filters is before[0], warnings.filters, warnings.showwarning) == (True, *before[1:])


@pytest.mark.parametrize("text", ["", "\n\n"])
def test_an_empty_file_is_called_that(saved, text):
    with pytest.raises(graphtomo.InputError, match="the file is empty"):
        graphtomo.read_measurements(saved(text))
