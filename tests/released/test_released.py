"""What worked with commit 7250608 still does. `stored/` holds its files, and its modules with their public names."""

import functools
import importlib
import inspect
import json
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
NAMES = json.loads((HERE / "stored" / "names.json").read_text())


def test_a_program_written_against_the_release_runs_and_opens_its_files():
    finished = subprocess.run([sys.executable, HERE / "program.py", HERE / "stored"], capture_output=True, text=True)
    assert (finished.stdout, finished.returncode) == ("ok\n", 0), finished.stderr


@pytest.mark.parametrize("module", NAMES)
def test_modules_names_and_parameters_remain(module):
    loaded = importlib.import_module(module)
    for name, listed in NAMES[module].items():
        found = functools.reduce(getattr, name.split("."), loaded)
        if listed:
            positional = [word for word in listed.split() if not word.startswith("*")]
            inspect.signature(found).bind(*positional, **{word[1:]: 0 for word in listed.split() if word[0] == "*"})
            assert list(inspect.signature(found).parameters)[: len(positional)] == positional, name


@pytest.mark.parametrize("name", ["annealing.annealer", "annealing.moves", "annealing"])
def test_the_annealer_is_one_module_under_both_paths(name):
    assert importlib.import_module(f"graphtomo.exact.{name}").__name__ == f"graphtomo.{name}"
