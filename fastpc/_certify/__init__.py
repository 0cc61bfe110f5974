"""Turns any pair of vectors into a feasible pair, and keeps the best of each side."""

from fastpc._certify._certificate import Certificate, gap_between

__all__ = ["Certificate", "gap_between"]
