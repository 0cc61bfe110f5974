"""Finishes to an optimal vertex: HiGHS solves a small part, and pricing proves it."""

from fastpc._vertex._basis import Basis
from fastpc._vertex._sifting import find_vertex

__all__ = ["Basis", "find_vertex"]
