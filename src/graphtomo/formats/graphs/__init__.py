"""Files of graphs and saved results."""
