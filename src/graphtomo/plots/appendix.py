"""The two figures of the paper's Appendix A, and the success curves behind its choice of L."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from graphtomo.plots.graphs import draw_scene, whole_panels
from graphtomo.plots.outcomes import draw_histogram, draw_success
from graphtomo.plots.scene import scene_of
from graphtomo.plots.sheet import Sheet
from graphtomo.plots.style import new_figure
from graphtomo.tasks.paper import PaperInstance

# As in the paper: observed vertices at the corners of a square, and the hidden one in the middle.
_PLACES = {"1": (1, 1), "2": (-1, 1), "3": (-1, -1), "4": (1, -1), "h1": (0, 0)}


def appendix_figures(instances: Sequence[PaperInstance]) -> dict[str, Figure]:
    places = {name: 1.1 * np.array(place, float) for name, place in _PLACES.items()}
    scenes = [scene_of(instance.solution) for instance in instances]
    panels = whole_panels([scene.graph for scene in scenes], places)
    sheet = Sheet(panels, len(panels), [instance.name for instance in instances])
    for axes, scene, panel in zip(sheet.axes, scenes, panels, strict=True):
        draw_scene(axes, scene, panel)
    figures = {"instances": sheet.finish(""), "outcomes": new_figure(11, 6.5), "success": new_figure(11, 6.5)}
    for index, instance in enumerate(instances, 1):
        for name, draw in (("outcomes", draw_histogram), ("success", draw_success)):
            axes = figures[name].add_subplot(2, 2, index)
            draw(axes, instance.simulation)
            axes.set_title(f"{instance.name}: {axes.get_title().lower()}")
    return figures
