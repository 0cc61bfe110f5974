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
    """`A x <= b`, `A x >= b` or `at_least <= A x <= b`, with `lower <= x <= upper`.

    `matrix` is non-negative. So is `c`, except that mixed rows maximise a `c` of any sign, and so
    are the limits and `upper`, unless there is a `lower`. Only mixed rows have infinite limits.
    """

    def __init__(self, str kind, Matrix matrix, b, c, upper=None, int64_t duplicates=0,
                 bint has_exact_entries=True, at_least=None):
        self.kind, self.matrix, self.b, self.c, self.upper = kind, matrix, b, c, upper
        self.way, self.side = (-1, ROWS) if kind == "covering" else (1, COLUMNS)
        self.sign, self.places = 1, length(c)
        self.is_mixed, self.at_least = at_least is not None, at_least
        cdef int64_t terms = max(matrix.overall.size[0], matrix.overall.size[1])
        terms = min(terms, matrix.overall.nonzeros) + duplicates + 2 * (matrix.team.ranks - 1)
        self.margin = (terms + 8) * 2.0**-52
        self.rounded_entries = 0 if has_exact_entries else duplicates

    cpdef bint has_constant(self) noexcept:
        """Whether the caller's values can be far from those that the engines see."""
        return self.offset != 0 or self.lower is not None

    def aim_at(self, sense):
        """For mixed rows, whose `c` has been the caller's own so far."""
        if sense == "min":
            self.c, self.sign = 0.0 - self.c, -1

    def with_limits(self, b, upper, at_least=None):
        """The problem in the same matrix, costs and names, with no lower bounds or offset."""
        return alike(self, Model(self.kind, self.matrix, b, self.c, upper, at_least=at_least))

    def with_bounds(self, lower, upper):
        """The same problem but for these."""
        cdef Model other = self.with_limits(self.b, upper, self.at_least)
        other.lower, other.b_doubt = lower, self.b_doubt
        other.sign, other.offset = self.sign, self.offset
        return other

    def with_rows(self, rows):
        """The same packing problem with only these rows, which messages call what they did."""
        cdef Model other = alike(
            self, Model(self.kind, self.matrix.select(rows, None), self.b[rows], self.c, self.upper)
        )
        other.source = None
        other.row_names = rows if self.row_names is None else [self.row_names[k] for k in rows]
        other.lower = self.lower
        other.b_doubt = None if self.b_doubt is None else self.b_doubt[rows]
        other.sign, other.offset, other.integrality = self.sign, self.offset, self.integrality
        return other

    def without_costs(self):
        """The question whether there is a solution at all."""
        c = np.zeros(len(self.c))
        cdef Model other = alike(
            self, Model(self.kind, self.matrix, self.b, c, self.upper, at_least=self.at_least)
        )
        other.lower, other.b_doubt, other.sign = self.lower, self.b_doubt, self.sign
        return other

    def make_part_of(self, Model whole, rows, columns):
        """These are its lines in the whole, or None for all. Its margin then serves for both."""
        self.origin, self.margin = (whole, rows, columns), max(self.margin, whole.margin)

    def limits_at(self, y):
        """The limit of each row that its dual is a price on."""
        if not self.is_mixed:
            return self.b
        return np.where(y > 0, self.b, np.where(y < 0, self.at_least, 0.0))

    def dual_range(self):
        """The least and the most that each y may be. A limit that x >= 0 implies gets no price."""
        if not self.is_mixed:
            return 0.0, np.inf
        has_floor = self.at_least > (0 if self.lower is None else -np.inf)
        return np.where(has_floor, -np.inf, 0.0), np.where(self.b < np.inf, np.inf, 0.0)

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
        """A x, in the caller's own order of summation. Among ranks, the least in any order."""
        if self.matrix.team.ranks > 1:
            total, doubt = residuals(
                self.matrix, 1 - self.side, x, np.zeros(len(self.b)), None, self.rounded_entries
            )
            return total - doubt
        if self.source is None:
            return self.matrix.product(1 - self.side, x)
        A = self.source if sp.issparse(self.source) else np.asarray(self.source, np.float64)
        return np.asarray(A @ x, np.float64)

    def label(self, int side, index):
        """How a message refers to a line of `matrix`."""
        if self.origin is not None:
            whole, is_column = self.origin[0], side == self.side
            lines = self.origin[1 + is_column]
            side = whole.side if is_column else 1 - whole.side
            return whole.label(side, index if lines is None else lines[index])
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


cdef Model alike(Model model, Model other):
    other.margin, other.rounded_entries = model.margin, model.rounded_entries
    other.tolerance = model.tolerance
    other.source, other.ids, other.places = model.source, model.ids, model.places
    other.row_names, other.column_names = model.row_names, model.column_names
    return other
