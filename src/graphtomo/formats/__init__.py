"""Reading and writing files. docs/formats.md describes each format."""

from graphtomo.formats.graph_reading import read_graph
from graphtomo.formats.graph_writing import write_graph
from graphtomo.formats.problem_reading import read_formula, read_problem
from graphtomo.formats.problem_writing import write_problem

__all__ = ["read_formula", "read_graph", "read_problem", "write_graph", "write_problem"]
