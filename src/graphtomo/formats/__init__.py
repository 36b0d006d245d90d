"""Reading and writing files. docs/formats.md describes each format."""

from graphtomo.formats.distances.writing import write_problem
from graphtomo.formats.graphs.reading import read_graph
from graphtomo.formats.graphs.writing import write_graph
from graphtomo.formats.reading import read_formula, read_measurements, read_problem

__all__ = ["read_formula", "read_graph", "read_measurements", "read_problem", "write_graph", "write_problem"]
