"""The graph file formats, and the file names that stand for them."""

from enum import StrEnum


class GraphFormat(StrEnum):
    JSON = "json"
    NODE_LINK = "node-link"
    GRAPHML = "graphml"
    GML = "gml"
    EDGE_LIST = "edgelist"
    CSV = "csv"
    TSV = "tsv"
    GRAPH6 = "graph6"
    NEWICK = "newick"
    DOT = "dot"


GRAPH_SUFFIXES = {
    ".json": GraphFormat.JSON,
    ".graphml": GraphFormat.GRAPHML,
    ".xml": GraphFormat.GRAPHML,
    ".gml": GraphFormat.GML,
    ".edgelist": GraphFormat.EDGE_LIST,
    ".edges": GraphFormat.EDGE_LIST,
    ".txt": GraphFormat.EDGE_LIST,
    ".csv": GraphFormat.CSV,
    ".tsv": GraphFormat.TSV,
    ".g6": GraphFormat.GRAPH6,
    ".graph6": GraphFormat.GRAPH6,
    ".nwk": GraphFormat.NEWICK,
    ".newick": GraphFormat.NEWICK,
    ".tre": GraphFormat.NEWICK,
    ".tree": GraphFormat.NEWICK,
    ".dot": GraphFormat.DOT,
    ".gv": GraphFormat.DOT,
}
