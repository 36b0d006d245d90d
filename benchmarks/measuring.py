"""Timing, memory, child processes and tables."""

import contextlib
import multiprocessing
import os
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

# The server imports the peers once. Its children start clean of this process's threads and memory.
_PROCESSES = multiprocessing.get_context("forkserver")


def timed(work: Callable[..., Any], *arguments: Any, repeats: int = 1, **options: Any) -> tuple[float, Any]:
    """The least time of `repeats` calls, and the last result."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work(*arguments, **options)
        times.append(time.perf_counter() - started)
    return min(times), result


def peak_megabytes() -> float:
    """This process's greatest resident memory. Linux only."""
    found = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    assert found is not None
    return int(found[1]) / 1024


def preload(*modules: str) -> None:
    _PROCESSES.set_forkserver_preload(list(modules))


def _report(connection: Any, work: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    connection.send(work(*arguments))


def in_child(work: Callable[..., Any], *arguments: Any, timeout: float) -> Any:
    """The result of `work` in a process of its own, or None if it had to be killed."""
    receiver, sender = _PROCESSES.Pipe(duplex=False)
    child = _PROCESSES.Process(target=_report, args=(sender, work, arguments))
    child.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(timeout) else None
    finally:
        child.kill()
        child.join()


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return f"{value:,}" if isinstance(value, int) and not isinstance(value, bool) else str(value)


@contextlib.contextmanager
def busy_cores() -> Iterator[None]:
    """A second process spins on each core meanwhile."""
    spinners = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in os.sched_getaffinity(0)]
    try:
        yield
    finally:
        for spinner in spinners:
            spinner.kill()
            spinner.wait()


def command_cost(*arguments: str) -> tuple[float, float]:
    """The seconds and the peak megabytes of one command, from its start. Linux only.

    A process inherits the peak of the one that starts it, so a small one does.
    """
    cost: tuple[float, float] = in_child(_command_cost, arguments, timeout=3600)
    return cost


def _command_cost(arguments: Sequence[str]) -> tuple[float, float]:
    started = time.perf_counter()
    command = [sys.executable, "-m", "graphtomo", *arguments]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command)
    return time.perf_counter() - started, usage.ru_maxrss / 1024
