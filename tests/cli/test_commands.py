import json
import shutil

import pytest
from typer.testing import CliRunner

from graphtomo.cli import app

from reference import EXAMPLES

COMMANDS = {
    "solve paper_c.csv": "status vertices edges lower_bound minimal reason certificate format_version",
    "solve paper_c.csv --method grover": "status vertices edges oracle_queries rounds search_edges fixed_edges",
    "solve paper_c.csv --certain": "certain_edges choice_edges",
    "solve figure1.cnf": "status assignment",
    "verify renater.csv renater.edgelist": "valid violations",
    "unique paper_c.csv": "status witnesses",
    "enumerate paper_c.csv --limit 2": "complete labelled classes shapes graphs",
    "measure primates.nwk": "vertices distances",
    "reduce figure1.cnf -o problem.json": "vertices distances allowed_edges",
    "simulate paper_c.csv": "qubits search_qubits marked iterations success_probability solutions",
    "circuit paper_c.csv -o c.qasm": "search_edges fixed_edges",
    "resources paper_c.csv": "qubits search_qubits oracle iterations",
    "paper": "instances difference figures",
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return lambda line: CliRunner().invoke(app, line.split(), catch_exceptions=False)


@pytest.mark.parametrize("line", COMMANDS)
def test_json_is_one_object_with_the_promised_keys(run, line):
    result = run(f"{line} --json")
    assert (result.exit_code, result.stderr) == (0, "")
    assert set(COMMANDS[line].split()) <= set(json.loads(result.stdout))
    assert "Example" in run(f"{line.split()[0]} --help").stdout


@pytest.mark.parametrize(
    ("line", "status", "words"),
    [
        ("solve paper_c.csv --vertices 4", 1, "No graph fits: the data need at least 5 vertices"),
        ("solve paper_c.csv --vertices 6", 0, "more than the data need"),
        ("solve renater.csv --time-limit 0", 3, "Unknown: the time limit passed"),
        ("unique paper_c.csv --vertices 4", 1, "No graph fits"),
        ("unique renater.csv --time-limit 0", 3, "Unknown"),
        ("enumerate paper_c.csv --vertices 4", 0, "No graph fits"),
        ("enumerate renater.csv --time-limit 0", 3, "Stopped"),
        ("verify paper_c.csv primates.nwk", 1, "no vertex '1'"),
        ("solve missing.csv", 2, "missing.csv: cannot be read: no such file"),
        ("solve paper_c.csv -o paper_c.csv", 2, "also the input"),
        ("solve paper_c.csv -o nowhere/g.json", 2, "folder does not exist"),
        ("solve paper_c.csv --plot g.bmp", 2, "one of .png, .svg, .pdf"),
        ("solve paper_c.csv -o g.nwk", 2, "1-h1"),
        ("solve paper_c.csv --seed -1", 2, "the seed must be"),
        ("solve paper_c.csv --time-limit nan", 2, "the time limit must be"),
        ("solve paper_c.csv --method grover --failure-probability 0", 2, "between 0 and 1"),
        ("solve paper_c.csv --method grover --backend ibm", 2, "must be 'aer'"),
        ("solve paper_c.csv --backend aer", 2, "needs the grover method"),
        ("solve renater.csv --method grover", 2, "use the exact method"),
        ("measure primates.nwk --observed Human,Yeti", 2, "primates.nwk: the graph has no vertex named 'Yeti'"),
    ],
)
def test_exit_status_and_message(run, line, status, words):
    result = run(line)
    assert result.exit_code == status
    assert words in result.output


@pytest.mark.parametrize(
    "name", ["g.json", "g.graphml", "g.gml", "g.csv", "g.g6", "g.nwk", "g.json --output-format node-link"]
)
def test_measure_solve_verify(run, name):
    assert run("measure primates.nwk -o hops.xlsx").exit_code == 0
    assert "a tree with 12 vertices" in run(f"solve hops.xlsx -o {name}").stdout
    assert run(f"verify hops.xlsx {name.split()[0]}").stdout.startswith("Valid")
    assert run(f"verify paper_d.csv {name.split()[0]} --vertices 5").exit_code == 1


def test_names_cannot_steer_the_terminal(run, tmp_path):
    (tmp_path / "odd.json").write_text(json.dumps({"distances": [["[red]x[/red]", "\x1b[2J", 1]]}))
    assert "[red]x[/red]-\\x1b[2J" in run("solve odd.json").stdout


def test_a_note_stays_off_standard_output(run, tmp_path):
    (tmp_path / "titled.csv").write_text("Survey\n" + (tmp_path / "paper_c.csv").read_text())
    result = run("solve titled.csv --json")
    assert (json.loads(result.stdout)["status"], result.stderr) == (
        "solved",
        "note: row 1 ('Survey') was skipped as a title\n",
    )
