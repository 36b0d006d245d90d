"""Reversible circuits that mark the graphs that fit."""
