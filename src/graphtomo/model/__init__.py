"""What goes in and what comes out: measurements, problems, options and results."""
