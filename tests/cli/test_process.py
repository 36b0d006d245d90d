"""What only a real process shows: memory caps, standard input, and which libraries load."""

import os
import resource
import subprocess
import sys

import pytest

from reference import EXAMPLES

MEMORY_CAP = 2**30
HUGE_NPY = (
    b"\x93NUMPY\x01\x00\x50\x00" + b"{'descr': '<f8', 'fortran_order': False, 'shape': (1000000, 1000000)}".ljust(80)
)


def run(*arguments, python=(), **options):
    def cap_memory():
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))

    command = [sys.executable, *python, "-m", "graphtomo", *map(str, arguments)]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.run(command, capture_output=True, text=True, preexec_fn=cap_memory, env=environment, **options)


@pytest.mark.parametrize(
    ("command", "content", "words"),
    [
        ("solve", "a,b,1000000000\n", "limit of 10,000"),
        ("solve --vertices 1000000000", "a,b,2\n", "limit is 100,000"),
        ("solve", "p cnf 1000000000 1\n1 0\n", "limit is 20,000"),
        ("solve", "1000000000\na 0\n", "limit is 20,000"),
        ("solve", HUGE_NPY, "limit is 20,000"),
        ("solve", '{"distances": ' + "[" * 100_000, "nested too deeply"),
        ("measure", "(" * 100_000 + "a" + ")" * 100_000 + ";", "limit is 20,000"),
        ("simulate --vertices 90000", "a,b,2\n", "limit is 2^40"),
        ("resources --vertices 90000", "a,b,2\n", "limit is 2,000"),
        ("circuit --iterations 1000000000 -o unwritten.qasm", "a,b,2\n", "limit is 10,000,000"),
    ],
    ids=range(10),
)
def test_limits_refuse_under_a_memory_cap(saved, tmp_path, command, content, words):
    result = run(*command.split(), saved(content), cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr
    assert len(result.stderr.splitlines()) == 1


def test_an_oversized_file_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(2**31)
    assert "size in bytes is 2,147,483,648" in run("solve", tmp_path / "huge.csv").stderr


def test_commands_chain_through_standard_input():
    matrix = run("measure", "-", input=(EXAMPLES / "primates.nwk").read_text()).stdout
    assert "a tree with 12 vertices" in run("solve", "-", input=matrix).stdout


@pytest.mark.parametrize("arguments", [["renater.csv"], ["figure1.cnf"], ["paper_d.csv", "--method", "grover"]])
def test_a_small_solve_loads_no_heavy_library(arguments):
    result = run("solve", *arguments, python=("-X", "importtime"), cwd=EXAMPLES)
    loaded = {line.split("|")[-1].strip().split(".")[0] for line in result.stderr.splitlines()}
    assert (result.returncode, "numpy" in loaded) == (0, True)
    assert not loaded & {"numba", "llvmlite", "qiskit", "matplotlib"}


@pytest.mark.parametrize(
    ("arguments", "unneeded"),
    [(["--help"], "numpy"), (["fit", "--help"], "networkx"), (["measure", str(EXAMPLES / "primates.nwk")], "pysat")],
)
def test_a_command_loads_only_what_it_needs(arguments, unneeded):
    command = [sys.executable, "-X", "importtime", "-m", "graphtomo", *arguments]
    loaded = subprocess.run(command, capture_output=True, text=True, check=True).stderr.split()
    assert ("typer" in loaded, unneeded in loaded) == (True, False)


def test_old_modules_and_new_exports_load_in_any_order():
    program = (
        "import graphtomo.verify, graphtomo.model.fits, graphtomo;"
        "print(graphtomo.verify.__name__, graphtomo.exact.search.__name__, 'Fit' in dir(graphtomo))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "verify graphtomo.exact.search True\n"
