"""The shortest graph with edge lengths that has given distances, and a bound on it. Start at `search.py`."""
