"""`fit --simple`: a tree, and the few cycles that pay for themselves. Start at `search.py`."""
