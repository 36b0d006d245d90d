"""What a picture or a page shows of a result: one graph, and what is marked on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx

from graphtomo.errors import InputError, shown
from graphtomo.model.fits import MapFit, SimpleFit
from graphtomo.model.graphs import has_lengths, simple_graph
from graphtomo.model.names import NamePair
from graphtomo.model.phrases import counted, vertex_phrase
from graphtomo.model.results import Correction, Enumeration, Fit, Solution, Uniqueness


@dataclass(frozen=True)
class Scene:
    graph: nx.Graph
    title: str = ""
    uncertain: tuple[NamePair, ...] = ()
    """Edges of the graph that others which fit do without."""
    addable: tuple[NamePair, ...] = ()
    """Edges that it lacks, and that others have."""
    suspects: tuple[str, ...] = ()
    corrections: tuple[Correction, ...] = ()
    routes: tuple[tuple[str, ...], ...] = ()
    """In a map: one traced route for each source and last vertex."""
    is_simple: bool = False

    @property
    def marked(self) -> set[str]:
        """The vertices that must be drawn as they are, since a mark is on them."""
        return {*self.suspects, *(end for pair in (*self.uncertain, *self.addable) for end in pair)}


def scene_of(result: object) -> Scene:
    match result:
        case MapFit():
            by_ends = {(route[0], route[-1]): route for route in result.routes if route}
            return Scene(result.graph, _fit_title(result), routes=tuple(by_ends.values()))
        case SimpleFit():
            return Scene(result.graph, _fit_title(result), is_simple=True)
        case Fit():
            return Scene(result.graph, _fit_title(result), suspects=result.suspects, corrections=result.corrections)
        case Solution(graph=nx.Graph() as graph):
            best = "the shortest possible" if has_lengths(graph) else "the fewest vertices possible"
            doubted = [*result.certainty.choice, *result.certainty.undecided] if result.certainty else []
            return _with_doubts(graph, f"{_size(result)}: {best}" if result.minimal else _size(result), doubted)
        case Uniqueness(witnesses=[_, *_] as graphs):
            return _with_doubts(graphs[0], f"{result.status.capitalize()}: {result.reason}", _varying(graphs))
        case Enumeration(graphs=[_, *_] as graphs):
            title = (
                f"The first of {'' if result.complete else 'at least '}{counted(result.classes, 'class', 'classes')}"
            )
            return _with_doubts(graphs[0], title, _varying(graphs))
        case nx.Graph() if len(result):
            return Scene(simple_graph(result))
    raise InputError(f"there is no graph to draw in {shown(result)}")


def _fit_title(fit: Fit) -> str:
    return f"Estimate ({fit.quality} fit): a {fit.description}; {fit.shortfall}"


def _size(result: Solution) -> str:
    length = f", of total length {result.total_length:.6g}" if result.lengths else ""
    return f"{vertex_phrase(len(result.vertices))} and {counted(len(result.edges), 'edge')}{length}"


def _varying(graphs: Sequence[nx.Graph]) -> list[NamePair]:
    return [pair for pair in nx.compose_all(graphs).edges if not all(graph.has_edge(*pair) for graph in graphs)]


def _with_doubts(graph: nx.Graph, title: str, doubted: list[NamePair]) -> Scene:
    present = tuple(pair for pair in doubted if graph.has_edge(*pair))
    return Scene(graph, title, present, tuple(pair for pair in doubted if not graph.has_edge(*pair)))
