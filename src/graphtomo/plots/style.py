"""Colours, and a figure that a notebook can show without pyplot."""

import io

from matplotlib.figure import Figure

# From the Okabe-Ito palette, which readers with colour blindness can tell apart.
OBSERVED = "#0072B2"
ACCENT = "#D55E00"
ROUTER = "#BBBBBB"
INK = "#333333"
MUTED = "#999999"
TRAIT_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#F0E442", "#CC79A7", "#56B4E9", "#D55E00")
OTHER_TRAITS, UNKNOWN_COLOUR = "#222222", "#CCCCCC"


class NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return NotebookFigure(figsize=(width, height), layout="constrained")
