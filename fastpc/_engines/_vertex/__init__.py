"""Finishes to an optimal vertex: HiGHS solves a small part, and pricing shows that it is enough."""
