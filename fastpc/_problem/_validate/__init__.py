"""Turns the caller's arrays into float64 data that the compiled code can trust."""

from fastpc._problem._validate._matrices import dense_matrix, matrix, signed_matrix
from fastpc._problem._validate._structure import sound
from fastpc._problem._validate._vectors import (
    integers,
    limits,
    real_array,
    starting_vector,
    vector,
)

__all__ = [
    "dense_matrix",
    "integers",
    "limits",
    "matrix",
    "real_array",
    "signed_matrix",
    "sound",
    "starting_vector",
    "vector",
]
