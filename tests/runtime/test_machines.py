"""Ordinary machines: no place for a cache, odd entries in sys.path, and few cores."""

import itertools
import json
import math
import operator
import os
import pickle
import subprocess
import sys
import time
from decimal import Decimal
from pathlib import Path
from types import SimpleNamespace

import pytest

import graphtomo
from graphtomo.runtime import native, pace
from graphtomo.runtime.children import Worker
from graphtomo.runtime.deadline import Deadline

KERNEL = (
    "from graphtomo.runtime.jit import kernel\ndef double(x):\n    return 2 * x\ndouble = kernel(double, 'i8(i8)')\n"
)


def run_python(code, folder, **environment):
    variables = os.environ | {"PYTHONPATH": str(folder)} | {key: str(value) for key, value in environment.items()}
    return subprocess.run(
        [sys.executable, "-c", code], env=variables, capture_output=True, text=True, check=True
    ).stdout


@pytest.mark.parametrize("has_private_folder", [True, False])
def test_kernels_run_where_numba_has_no_cache(tmp_path, has_private_folder):
    # A file where each folder should be stops even root from writing there.
    (tmp_path / "tiny.py").write_text(KERNEL)
    for name in ("__pycache__", "home", *([] if has_private_folder else [f"graphtomo-{os.getuid()}"])):
        (tmp_path / name).touch()
    places = {"HOME": tmp_path / "home", "XDG_CACHE_HOME": tmp_path / "home", "NUMBA_CACHE_DIR": "", "TMPDIR": tmp_path}
    assert run_python("import tiny; print(tiny.double(21))", tmp_path, **places) == "42\n"
    assert bool(list(tmp_path.rglob("*.nbi"))) == has_private_folder


def test_a_child_works_with_a_path_object_in_sys_path(monkeypatch):
    monkeypatch.setattr(sys, "path", [*sys.path, Path("elsewhere")])
    with Worker(Deadline()) as worker:
        assert worker.call(operator.mul, 6, 7) == 42
        with pytest.raises(ZeroDivisionError):
            worker.call(operator.truediv, 1, 0)


def test_a_child_is_killed_at_the_deadline():
    with Worker(Deadline(0.3)) as worker, pytest.raises(graphtomo.OutOfTimeError):
        worker.call(time.sleep, 3600)


def test_threads_follow_the_affinity(monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 128)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {3}, raising=False)
    assert native.usable_cores() == 1


@pytest.mark.parametrize(("data", "vertices"), [({("a", "b"): 1}, 1700), ({("a", "b"): 2000}, None)])
def test_huge_counts_stay_readable_json(data, vertices):
    listed = graphtomo.enumerate(data, vertices=vertices, limit=1, time_limit=None if vertices is None else 2)
    labelled = json.loads(json.dumps(listed.to_dict()))["labelled"]
    assert listed.labelled == (1 if vertices else math.factorial(1999))
    assert Decimal(labelled) == listed.labelled


def test_every_error_survives_a_process_pool():
    kinds = [kind for kind in vars(graphtomo).values() if isinstance(kind, type) and issubclass(kind, Exception)]
    assert graphtomo.MissingExtraError in kinds
    for kind in kinds:
        error = kind("a page", "page") if kind is graphtomo.MissingExtraError else kind("why")
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy)) == (kind, str(error))


def test_the_time_that_is_kept_follows_the_machine(monkeypatch):
    def estimate(tick):
        """On a clock that advances by `tick` for each turn of the probe."""
        monkeypatch.setattr(pace, "time", SimpleNamespace(monotonic=itertools.count(100, tick).__next__))
        monkeypatch.setattr(pace, "_probed_at", 0)
        monkeypatch.setattr(pace, "_step_seconds", 0)
        return pace.Work.ROUTING_HOPS.seconds(10**7)

    assert estimate(0.002) == pytest.approx(4 * estimate(0.0005), rel=0.1)
    assert pace.Work.ROUTING_HOPS.seconds(100) == 0
