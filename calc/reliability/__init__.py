"""Probability, with no knowledge of structures. Its public names are exported by `calc`."""
