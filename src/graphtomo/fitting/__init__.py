"""Estimates a graph from measurements that may be wrong. Start at `search.py`."""
