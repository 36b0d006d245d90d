"""Pictures of Grover's search: what is measured, and how success depends on the iterations."""

import itertools

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from graphtomo.model.phrases import amount, counted
from graphtomo.plots.style import ACCENT, MUTED, OBSERVED, new_figure
from graphtomo.quantum import schedule
from graphtomo.quantum.results import Simulation
from graphtomo.quantum.simulation.simulator import bit_string

_BARS = 24
_ALL_OUTCOMES_QUBITS = 3
_CURVE_POINTS = 600
_DOTTED_POINTS = 80


def simulation_figure(simulation: Simulation, title: str | None = None) -> Figure:
    figure = new_figure(11, 4.5)
    draw_histogram(figure.add_subplot(1, 2, 1), simulation)
    draw_success(figure.add_subplot(1, 2, 2), simulation)
    usual = f"{counted(simulation.marked, 'marked graph')} among 2^{simulation.search_qubits}"
    figure.suptitle(usual if title is None else title, parse_math=False)
    return figure


def draw_histogram(axes: Axes, simulation: Simulation) -> None:
    """Every outcome if there are few, and otherwise the solutions and the sum of the rest."""
    qubits, failure = simulation.search_qubits, 1 - simulation.success_probability
    if qubits <= _ALL_OUTCOMES_QUBITS:
        each = failure / max(1, 2**qubits - simulation.marked)
        outcomes = (bit_string(outcome, qubits) for outcome in range(2**qubits))
        bars = [
            (bits or "nothing searched", simulation.solutions.get(bits, each), bits in simulation.solutions)
            for bits in outcomes
        ]
    else:
        bars = [(bits, chance, True) for bits, chance in itertools.islice(simulation.solutions.items(), _BARS)]
        if more := simulation.marked - len(bars):
            bars.append((f"{amount(more)} more solutions", more * bars[0][1], True))
        bars.append(("rest", failure, False))
    labels, chances, are_marked = zip(*bars, strict=True)
    drawn = axes.barh(range(len(bars)), chances, 0.7, color=[OBSERVED if marked else MUTED for marked in are_marked])
    font_size = 9 if len(bars) < 14 else 7
    axes.bar_label(drawn, fmt="%.3g", padding=3, fontsize=font_size)
    axes.set_yticks(range(len(bars)), labels, family="monospace", fontsize=font_size)
    axes.set(xlim=(0, 1.18 * max(chances)), ylim=(max(len(bars), 4) - 0.4, -0.6), xlabel="probability")
    axes.set_title(f"Outcomes after {counted(simulation.iterations, 'iteration')}")
    axes.spines[["top", "right"]].set_visible(False)


def draw_success(axes: Axes, simulation: Simulation) -> None:
    marked, qubits, chosen = simulation.marked, simulation.search_qubits, simulation.iterations
    last = max(4, chosen, 2 * schedule.iterations_for(marked, qubits))
    counts = np.unique(np.linspace(0, last, _CURVE_POINTS).round().astype(int)).tolist()
    chances = [schedule.success_probability(marked, qubits, count) for count in counts]
    axes.plot(counts, chances, color=OBSERVED, marker="." if len(counts) <= _DOTTED_POINTS else "")
    label = f"L = {chosen:,}: {simulation.success_probability:.4f}"
    axes.plot([chosen], [simulation.success_probability], "o", color=ACCENT, label=label)
    axes.set(xlabel="iterations L", ylabel="probability of a solution", ylim=(-0.02, 1.05))
    axes.set_title("Success against iterations")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)
