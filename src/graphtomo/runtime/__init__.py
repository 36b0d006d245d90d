"""What the machine imposes: time and size limits, files, child processes and compilation."""
