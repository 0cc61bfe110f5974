"""The caller's problem, whole and valid. Every answer is judged against this."""

import numpy as np
import scipy.sparse as sp

cimport numpy as cnp

from fastpc._matrix._matrix cimport COLUMNS, ROWS
from fastpc._matrix._residuals cimport residuals
from fastpc._native._arrays cimport doubles, empty, length, offsets, zeros

from fastpc._problem._labels import label

cnp.import_array()


cdef class Model:
    """`A x <= b` or `A x >= b`, with `lower <= x <= upper`.

    `matrix` and `c` are non-negative. So are `b` and `upper`, unless there is a `lower`.
    """

    def __init__(self, str kind, Matrix matrix, b, c, upper=None, int64_t duplicates=0,
                 bint has_exact_entries=True):
        self.kind, self.matrix, self.b, self.c, self.upper = kind, matrix, b, c, upper
        self.way, self.side = (1, COLUMNS) if kind == "packing" else (-1, ROWS)
        self.sign, self.places = 1, length(c)
        terms = min(max(matrix.size[0], matrix.size[1]), matrix.nonzeros) + duplicates
        self.margin = (terms + 8) * 2.0**-52
        self.rounded_entries = 0 if has_exact_entries else duplicates

    cpdef bint has_constant(self) noexcept:
        """Whether the caller's values can be far from those that the engines see."""
        return self.offset != 0 or self.lower is not None

    def with_limits(self, b, upper):
        """The problem in the same matrix, costs and names, with no lower bounds or offset."""
        cdef Model other = Model(self.kind, self.matrix, b, self.c, upper)
        other.margin, other.rounded_entries = self.margin, self.rounded_entries
        other.source, other.ids = self.source, self.ids
        other.row_names, other.column_names = self.row_names, self.column_names
        return other

    cpdef tuple by_side(self, of_constraints, of_variables):
        """Orders two things as (ROWS, COLUMNS). Applied to such a pair, it orders them back."""
        if self.side == COLUMNS:
            return of_constraints, of_variables
        return of_variables, of_constraints

    cpdef tuple excess(self, x, rows=None):
        """By how much x breaks these rows, or all, and how far off a sum in float64 can be."""
        residual, doubt = residuals(
            self.matrix, 1 - self.side, x, self.b, rows, self.rounded_entries
        )
        if self.b_doubt is not None:
            doubt += self.b_doubt if rows is None else self.b_doubt[rows]
        cdef int64_t k
        for k in range(length(residual)):
            doubles(residual)[k] *= self.way
        return residual, doubt

    def callers_product(self, x):
        """A x, in the caller's own order of summation."""
        A = self.source if sp.issparse(self.source) else np.asarray(self.source, np.float64)
        return np.asarray(A @ x, np.float64)

    def label(self, int side, index):
        """How a message refers to a line of `matrix`."""
        if side != self.side:
            return label("row", self.row_names, index)
        return label("column", self.column_names, index if self.ids is None else self.ids[index])

    cpdef gathered(self, by_id):
        """One of the caller's vectors, perhaps short of the newest ids, for the variables."""
        cdef int64_t k, id, known = length(by_id), size = length(self.c)
        if self.ids is None and known == size:
            return by_id
        out = empty(size, cnp.NPY_FLOAT64)
        for k in range(size):
            id = k if self.ids is None else offsets(self.ids)[k]
            doubles(out)[k] = doubles(by_id)[id] if id < known else 0
        return out

    cpdef spread(self, by_place):
        """The inverse of `gathered`, with zeros for ids that are not in use."""
        cdef int64_t k
        if self.ids is None:
            return by_place
        out = zeros(self.places, cnp.NPY_FLOAT64)
        for k in range(length(by_place)):
            doubles(out)[offsets(self.ids)[k]] = doubles(by_place)[k]
        return out
