"""Every element of a concrete shell, at cracking and at collapse. Units are N, mm and MPa."""
