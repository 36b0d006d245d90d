"""Colours, and a figure that a notebook can show without pyplot."""

import io

from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

# From the palettes of Okabe and Ito, and of Tol, which readers with colour blindness can tell apart.
OBSERVED = "#0072B2"
ACCENT = "#D55E00"
ROUTER = "#BBBBBB"
INK = "#333333"
MUTED = "#999999"
TRAIT_COLOURS = ("#0072B2", "#E69F00", "#009E73", "#F0E442", "#CC79A7", "#56B4E9", "#D55E00", "#332288", "#882255")
RARE_COLOUR, UNKNOWN_COLOUR = "#B4B4B4", "#E8E8E8"
# For what is not firm: it must show, but draw less attention than what is.
DOUBT = "#F2A97E"
# Of each kind of shape, where no trait colours it.
FILLS = {
    "observed": OBSERVED,
    "hidden": "white",
    "host": INK,
    "router": ROUTER,
    "silent router": "white",
    "same neighbours": "#5B9FC9",
    "group": "#9CC5DE",
}
_SCALE_STEPS = 24


def scale_colours() -> list[str]:
    return [to_hex(colormaps["viridis"](step / (_SCALE_STEPS - 1))) for step in range(_SCALE_STEPS)]


class NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png")
        return buffer.getvalue()


def new_figure(width: float, height: float) -> Figure:
    return NotebookFigure(figsize=(width, height), layout="constrained")
