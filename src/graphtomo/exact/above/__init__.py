"""Bounds from above: graphs that fit, built and then shrunk."""
