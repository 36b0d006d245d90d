"""The two figures of the paper's Appendix A, and the success curves behind its choice of L."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from graphtomo.plots.graphs import add_legend, draw_scene
from graphtomo.plots.outcomes import draw_histogram, draw_success
from graphtomo.plots.scene import scene_of
from graphtomo.plots.style import new_figure
from graphtomo.tasks.paper import PaperInstance

# As in the paper: observed vertices at the corners of a square, and the hidden one in the middle.
_PLACES = {"1": (1, 1), "2": (-1, 1), "3": (-1, -1), "4": (1, -1), "h1": (0, 0)}


def appendix_figures(instances: Sequence[PaperInstance]) -> dict[str, Figure]:
    figures = {
        "instances": new_figure(12, 3.6),
        "outcomes": new_figure(11, 6.5),
        "success": new_figure(11, 6.5),
    }
    places = {name: np.array(place, float) for name, place in _PLACES.items()}
    for index, instance in enumerate(instances, 1):
        axes = figures["instances"].add_subplot(1, len(instances), index, title=instance.name)
        draw_scene(axes, scene_of(instance.solution), places)
        for name, draw in (("outcomes", draw_histogram), ("success", draw_success)):
            axes = figures[name].add_subplot(2, 2, index)
            draw(axes, instance.simulation)
            axes.set_title(f"{instance.name}: {axes.get_title().lower()}")
    add_legend(figures["instances"])
    return figures
