"""One HTML file to explore a graph in. Bokeh draws it, and `page.js` adds the search, the details and the paths."""

import base64
import json
from collections import Counter
from importlib.resources import files
from typing import Any

import networkx as nx
import numpy as np
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.events import DocumentReady, MouseLeave, MouseMove, Tap
from bokeh.models import ColumnDataSource, CustomJS, Range1d
from bokeh.plotting import figure
from bokeh.resources import INLINE

from graphtomo.checker.graphs import Comparison, missing_vertices
from graphtomo.errors import InputError
from graphtomo.model.graphs import (
    ADDRESSES,
    HOST,
    LENGTH,
    MUTATIONS,
    SEEN,
    TRAITS,
    aliases_by_vertex,
    edge_values,
    has_lengths,
)
from graphtomo.model.inputs import ProblemLike, as_measurements
from graphtomo.model.values import span_text, value_text
from graphtomo.plots.condensing import areas, sample_counts, twin_groups
from graphtomo.plots.layout import positions
from graphtomo.plots.pies import Palette
from graphtomo.plots.scene import Scene
from graphtomo.plots.style import ACCENT, INK, MUTED, OBSERVED, ROUTER
from graphtomo.runtime import limits

# Past this many readings that differ from the graph, they would make the page too large to open.
_MOST_READINGS = 300_000
_PATH = "#009E73"
_SEGMENTS = ("x0", "y0", "x1", "y1")


def page_text(scene: Scene, data: ProblemLike) -> str:
    limits.require_at_most(limits.PAGE_VERTICES, len(scene.graph), "the number of vertices for a page")
    folder = files(__package__)
    # Inside a script element, only a < can end it or start a comment. JSON may spell that as an escape.
    content = json.dumps(_content(scene, data), separators=(",", ":")).replace("<", "\\u003c")
    return str(
        file_html(
            _document(),
            INLINE,
            "graphtomo",
            template=(folder / "page.html").read_text("utf-8"),
            template_variables={"content": content, "explorer": (folder / "page.js").read_text("utf-8")},
        )
    )


def _document() -> Any:
    """Empty layers, which the script fills. So no name passes through Bokeh's own templates."""
    plot = figure(
        name="graph",
        sizing_mode="stretch_both",
        tools="pan,wheel_zoom",
        active_scroll="wheel_zoom",
        toolbar_location=None,
        x_range=Range1d(0, 1),
        y_range=Range1d(0, 1),
        min_border=0,
        outline_line_color=None,
    )
    plot.axis.visible = plot.grid.visible = False
    layers = {}

    def layer(name: str, *columns: str) -> Any:
        layers[name] = ColumnDataSource({column: [] for column in columns})
        return layers[name]

    plot.segment(*_SEGMENTS, source=layer("path", *_SEGMENTS), color=_PATH, line_width=8, alpha=0.6, line_cap="round")
    plot.segment(*_SEGMENTS, source=layer("edges", *_SEGMENTS), color=INK, alpha=0.7)
    for name, colour, dash in (
        ("uncertain", ACCENT, "dashed"),
        ("inferred", ACCENT, "dashed"),
        ("addable", MUTED, "dashed"),
        ("corrections", ACCENT, "dotted"),
    ):
        plot.segment(*_SEGMENTS, source=layer(name, *_SEGMENTS), color=colour, line_width=1.5, line_dash=dash)
    for name, fill, outline, width in (
        ("hidden", "white", INK, 1),
        ("routers", ROUTER, INK, 1),
        ("observed", OBSERVED, OBSERVED, 1),
        ("suspects", None, ACCENT, 3),
        ("chosen", None, _PATH, 3),
    ):
        plot.scatter(
            "x",
            "y",
            size="size",
            source=layer(name, "x", "y", "size"),
            fill_color=fill,
            line_color=outline,
            line_width=width,
        )
    pies = layer("pies", "x", "y", "radius", "start", "end", "colour")
    plot.wedge("x", "y", "radius", "start", "end", source=pies, radius_units="screen", color="colour", line_color=None)
    plot.scatter("x", "y", size="size", source=layer("rims", "x", "y", "size"), fill_color=None, line_color=INK)
    text = {
        "text_font_size": "12px",
        "text_baseline": "middle",
        "background_fill_color": "white",
        "background_fill_alpha": 0.8,
    }
    plot.text("x", "y", "text", source=layer("lengths", "x", "y", "text"), text_color=INK, text_align="center", **text)
    plot.text(
        "x",
        "y",
        "text",
        x_offset="offset",
        source=layer("names", "x", "y", "text", "offset"),
        text_color=OBSERVED,
        **text,
    )
    for event, call in ((MouseMove, "hover(cb_obj)"), (MouseLeave, "hover(null)"), (Tap, "tap(cb_obj)")):
        plot.js_on_event(event, CustomJS(code=f"window.explorer?.{call}"))
    document = Document()
    document.add_root(plot)
    start = CustomJS(args={"plot": plot, "layers": layers}, code="window.explorer = explore(plot, layers)")
    document.js_on_event(DocumentReady, start)
    return document


def _content(scene: Scene, data: ProblemLike) -> dict[str, Any]:
    graph, aliases = scene.graph, aliases_by_vertex(scene.graph)
    groups = [members for _, members in twin_groups(graph, scene.marked)]
    # A group's members share the place of the first, which is drawn for all of them.
    leader = {member: members[0] for members in groups for member in members}
    samples: Counter[str] = Counter()
    for vertex, count in sample_counts(graph).items():
        samples[leader.get(vertex, vertex)] += count
    drawn, area = graph.subgraph(samples).copy(), areas(samples)
    nx.set_node_attributes(drawn, area, "area")
    places = positions(drawn)
    number = {vertex: index for index, vertex in enumerate(graph)}
    number |= {alias: number[vertex] for alias, vertex in graph.graph.get("merged", {}).items()}
    is_weighted, palette = has_lengths(graph), Palette(graph)
    return {
        "title": scene.title,
        "weighted": is_weighted,
        "vertices": [
            {
                "name": vertex,
                "x": round(x, 3),
                "y": round(y, 3),
                "width": round(area[leader.get(vertex, vertex)] ** 0.5, 2),
                "hidden": bool(own.get("hidden")),
                "router": own.get(HOST) is False,
                "merged": aliases.get(vertex, []),
                "addresses": own.get(ADDRESSES, []),
                "traits": list(own.get(TRAITS, {}).items()),
                "slices": list(palette.slices(own[TRAITS])) if own.get(TRAITS) else [],
            }
            for vertex, own in graph.nodes(data=True)
            for x, y in [places[leader.get(vertex, vertex)].tolist()]
        ],
        "groups": [[number[member] for member in members] for members in groups],
        "inferred": [[number[u], number[v]] for u, v, seen in edge_values(graph, SEEN) if seen is False],
        "routes": [[number[vertex] for vertex in route] for route in scene.routes],
        "edges": [[number[u], number[v], length if is_weighted else 1] for u, v, length in edge_values(graph, LENGTH)],
        "mutations": [own or [] for _, _, own in edge_values(graph, MUTATIONS)],
        "colours": palette.key,
        "uncertain": [[number[u], number[v]] for u, v in scene.uncertain],
        "addable": [[number[u], number[v]] for u, v in scene.addable],
        "suspects": [number[name] for name in scene.suspects],
        "corrections": [
            [number[a], number[b], a, b, value_text(was), value_text(now)] for a, b, was, now in scene.corrections
        ],
        "measured": None if data is None or scene.routes else _measured(scene, number, data),
    }


def _measured(scene: Scene, number: dict[str, int], data: ProblemLike) -> dict[str, Any]:
    """Most readings are just the graph's own distance, and take one bit each. The others are listed."""
    graph, readings = scene.graph, as_measurements(data)
    readings = readings.with_every_site() if scene.is_simple else readings
    for missing in missing_vertices((name for name in readings.names if name not in number), (), graph)[:1]:
        raise InputError(f"the data are not those of this graph: {missing}")
    vertex = np.array([number[name] for name in readings.names])
    a, b = np.sort([vertex[readings.first], vertex[readings.second]], axis=0)
    comparison, width = Comparison(readings, graph, weighted=has_lengths(graph)), int(vertex.max()) + 1
    is_same = np.isclose(readings.low, comparison.actual, rtol=1e-9, atol=0) & (readings.low == readings.high)
    bits = np.zeros(width * (width + 1) // 2, bool)
    bits[(b * (b + 1) // 2 + a)[is_same]] = True
    same, unlike = base64.b64encode(np.packbits(bits, bitorder="little").tobytes()).decode(), np.flatnonzero(~is_same)
    if len(unlike) > _MOST_READINGS:
        return {"same": same, "others": None}
    others = {(int(a[i]), int(b[i]), span_text(readings.low[i], readings.high[i])): None for i in unlike}
    return {"same": same, "others": list(others)}
