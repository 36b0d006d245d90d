import math
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import pytest
from matplotlib.collections import LineCollection

import graphtomo
from graphtomo.plots.layout import positions

from reference import PAPER, triangle

SIGNATURES = {"png": b"\x89PNG", "pdf": b"%PDF", "svg": b"<?xml"}


def marks(axes):
    return {
        mark.get_label(): len(mark.get_segments() if isinstance(mark, LineCollection) else mark.get_offsets())
        for mark in axes.collections
        if not mark.get_label().startswith("_")
    }


@pytest.mark.parametrize("suffix", SIGNATURES)
def test_a_solution_shows_hidden_vertices_and_dashed_edges(tmp_path, suffix):
    figure = graphtomo.plot(graphtomo.solve(PAPER["C"], certain=True), tmp_path / f"c.{suffix}")
    assert (tmp_path / f"c.{suffix}").read_bytes().startswith(SIGNATURES[suffix])
    assert marks(figure.axes[0]) == {"observed": 4, "hidden": 1, "edge that could be added": 2}
    assert figure.axes[0].collections[-1].get_linestyle()[0][1]


def test_witnesses_stand_side_by_side():
    first, second = graphtomo.plot(graphtomo.unique(PAPER["C"])).axes
    assert ("only in this graph" in marks(first), marks(second)["only in this graph"]) == (False, 1)


@pytest.mark.parametrize("name", ["A", "C"])
def test_the_histogram_adds_up(name):
    simulation = graphtomo.simulate(PAPER[name], oracle="paper")
    histogram, curve = graphtomo.plot(simulation).axes
    assert sum(bar.get_width() for bar in histogram.patches) == pytest.approx(1)
    assert curve.lines[0].get_ydata()[simulation.iterations] == pytest.approx(simulation.success_probability)


def test_labels_stay_text(tmp_path):
    names = ["$\\frac$", "<b>&", "a\x1b[31m"]
    graphtomo.plot(nx.path_graph(names), tmp_path / "names.svg")
    assert {"$\\frac$", "<b>&", "a\\x1b[31m"} <= set(ElementTree.parse(tmp_path / "names.svg").getroot().itertext())


@pytest.mark.parametrize("function", [graphtomo.solve, graphtomo.unique, graphtomo.enumerate, graphtomo.simulate])
@pytest.mark.parametrize("problem", [PAPER["C"], [[0]], triangle(3, ["inf"] * 3), triangle(3, [2, "inf", "inf"])])
def test_results_show_in_a_notebook(function, problem):
    assert function(problem)._repr_png_().startswith(SIGNATURES["png"])


@pytest.mark.parametrize("graph", [nx.grid_2d_graph(40, 40), nx.balanced_tree(3, 7)])
def test_large_graphs_keep_neighbours_near(graph):
    places = positions(graph)
    lengths = [math.dist(places[u], places[v]) for u, v in graph.edges]
    assert np.ptp(list(places.values()), axis=0).min() > 5 * np.mean(lengths)


def test_no_graph_means_no_picture():
    assert graphtomo.solve(triangle(3, [1, 1, 5]))._repr_png_() is None
