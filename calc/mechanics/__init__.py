"""Structural mechanics, with no knowledge of probability. Units are N, mm and MPa."""
