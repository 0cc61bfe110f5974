"""Turns any pair of vectors into a feasible pair, and keeps the best of each side."""
