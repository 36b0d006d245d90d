"""`solve --weighted` on RazorNet's test matrices, which are in a folder that the user names."""

import tracemalloc
from pathlib import Path

import numpy as np

import graphtomo
from benchmarks.measuring import table, timed

# As RazorNet's documentation and results give them. It is not run here.
_RAZORNET = {
    "ccapsv": "53",
    "manhattan": "192 (best seed 191)",
    "general10": "438.5",
    "general20": "1,148.5",
    "cactus20": "856",
    "circle20": "4,272",
    "reticulate20": "3,617",
}
_FACTOR = 1000


def _measured(matrix: np.ndarray) -> tuple[graphtomo.Solution, float, int]:
    seconds, solution = timed(graphtomo.solve, matrix, weighted=True, repeats=2)
    assert not graphtomo.verify(matrix, solution).violations
    tracemalloc.start()
    graphtomo.solve(matrix, weighted=True)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return solution, seconds, memory


def _row(path: Path) -> tuple[object, ...]:
    matrix, _ = graphtomo.read_measurements(path).matrices()
    (plain, seconds, memory), (scaled, scaled_seconds, scaled_memory) = _measured(matrix), _measured(_FACTOR * matrix)
    length, bound = plain.total_length, plain.length_bound
    gap = "minimal" if plain.minimal else f"{100 * (length / bound - 1):.1f} %"
    ratios = f"{scaled.total_length / length:,g}", scaled_seconds / seconds, scaled_memory / memory
    return path.stem, _RAZORNET.get(path.stem, ""), f"{length:,g}", f"{bound:,g}", gap, seconds, *ratios


def run(folder: Path | None) -> None:
    if folder is None:
        print("\nPass --lengths FOLDER, with distance matrices as .csv files.")
        return
    scaled = (f"{what}, times {_FACTOR:,}" for what in ("length", "time", "memory"))
    headings = ("matrix", "RazorNet", "length", "bound", "above the bound", "s", *scaled)
    table(headings, map(_row, sorted(folder.glob("*.csv"))))
