"""Reads Newick through DendroPy, and writes it. Branch lengths are ignored: each is one hop."""

import io
import itertools
import re
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import dendropy
import networkx as nx

from graphtomo.errors import InputError, note, shown
from graphtomo.formats.graphs.nexus_trees import QUOTED_OR_COMMENT, trees_as_newick
from graphtomo.model.problem import unused_names
from graphtomo.runtime import limits

_FRAMES_PER_LEVEL = 4


@contextmanager
def _room_for_nesting() -> Iterator[None]:
    """DendroPy recurses once for each level of a tree."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + _FRAMES_PER_LEVEL * limits.NESTING)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def parse_tree(text: str) -> nx.Graph:
    """The file's first tree. An inner node keeps its label as a name only if no other node has it."""
    _check_size(text)
    text, leaf_names = trees_as_newick(text) if text.lstrip()[:6].lower() == "#nexus" else (text, {})
    # As plain labels, unlike taxa, leaves may differ in case only.
    options = {"suppress_leaf_node_taxa": True, "preserve_underscores": True, "terminating_semicolon_required": False}
    try:
        with _room_for_nesting():
            source = dendropy.Tree.yield_from_files([io.StringIO(text)], "newick", **options)
            trees = list(itertools.islice(source, 2)) if text else []
    except MemoryError:
        raise
    except Exception as error:
        place = f"line {error.line_num}, column {error.col_num}: " if getattr(error, "line_num", None) else ""  # type: ignore[attr-defined]
        raise InputError(f"{place}not a readable tree: {getattr(error, 'message', error)}") from None
    if not trees:
        raise InputError("there is no tree in it")
    if len(trees) > 1:
        note("the file has several trees, and the first was read")
    return _as_graph(list(trees[0].preorder_node_iter()), leaf_names)


def _check_size(text: str) -> None:
    depth = nodes = 0
    for mark in re.finditer(r"[(),;]", QUOTED_OR_COMMENT.sub("", text)):
        depth += (mark[0] == "(") - (mark[0] == ")")
        nodes = 0 if mark[0] == ";" else nodes + (mark[0] != ")")
        limits.require_at_most(limits.NESTING, depth, "the tree's nesting so far")
        limits.require_at_most(limits.VERTICES, nodes, "the number of nodes so far")


def _as_graph(nodes: list[dendropy.Node], leaf_names: dict[str, str]) -> nx.Graph:
    labels = {node: (node.is_leaf() and leaf_names.get(node.label)) or node.label or "" for node in nodes}
    for label, count in Counter(labels[node] for node in nodes if node.is_leaf() and labels[node]).most_common(1):
        if count > 1:
            raise InputError(f"duplicate name {shown(label)}: {count} leaves have it")
    uses = Counter(labels.values())
    names = {node: label for node, label in labels.items() if label.strip() and (node.is_leaf() or uses[label] == 1)}
    unnamed = [node for node in nodes if node not in names]
    names |= zip(unnamed, unused_names(set(uses), len(unnamed)), strict=True)
    graph: nx.Graph = nx.empty_graph(names[node] for node in nodes)
    graph.add_edges_from((names[node.parent_node], names[node]) for node in nodes[1:])
    return graph


def tree_text(graph: nx.Graph) -> str:
    """Unrooted, with every vertex labelled."""
    if not graph or not nx.is_tree(graph):
        raise InputError("Newick holds trees only, and this graph is not one; use GraphML or JSON")
    # Hanging the tree from its centre keeps the nesting, and other programs' recursion, shallow.
    far = list(nx.bfs_tree(graph, next(iter(graph))))[-1]
    longest = nx.shortest_path(graph, far, list(nx.bfs_tree(graph, far))[-1])
    root = longest[len(longest) // 2]
    limits.require_at_most(limits.NESTING, len(longest) // 2, "the tree's nesting")
    texts: dict[str, str] = {}
    children = dict(nx.bfs_successors(graph, root))
    for vertex in reversed(list(nx.bfs_tree(graph, root))):
        inner = ",".join(texts.pop(child) for child in children.get(vertex, ()))
        texts[vertex] = (f"({inner})" if inner else "") + _label(vertex)
    return f"{texts[root]};\n"


def _label(name: str) -> str:
    """Unquoted underscores would turn into spaces in most programs."""
    if "\r" in name or "\0" in name or name in tuple("(),:;"):
        raise InputError(f"Newick readers cannot tell the name {shown(name)} from punctuation; use GraphML or JSON")
    return name if re.fullmatch(r"[A-Za-z0-9.\-]+", name) else "'" + name.replace("'", "''") + "'"
