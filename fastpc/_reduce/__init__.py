"""Settles what needs no engine, and maps solutions of the rest back.

In the program that is left every b and c is positive, every column has an entry, and upper bounds
remain only if some can bind. See _program.pyx for the names.
"""

from fastpc._reduce._faults import LARGEST, SMALLEST, UncoverableError, check_range
from fastpc._reduce._reduction import Reduction

__all__ = ["LARGEST", "SMALLEST", "Reduction", "UncoverableError", "check_range"]
