"""The one way to read a table, whether it holds distances or edges."""
