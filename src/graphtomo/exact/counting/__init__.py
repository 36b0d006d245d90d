"""Given one graph that fits, how many others do."""
