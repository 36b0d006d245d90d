"""The exact engine: bounds first, and SAT only for the gap. Start at `search.py`.

The engine has five words of its own.

- A **slot** (a, b, i) is step i on a shortest path from a to b. Two slots *conflict* if no vertex can fill both.
- A **pin** is a slot from a set that all conflict. Each has a hidden vertex of its own, so they can number them.
- A **piece** is a set of pairs whose paths share no hidden vertex with any others, so that it can be solved alone.
  Its *terminals* are the named vertices at their ends. It is *settled* if all distances between those are known.
- A **part** is a piece together with the graph and the pins that were found for it.
- A **draft** is a graph under construction, which remembers the path that it gave to each pair.
"""
