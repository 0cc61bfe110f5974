"""A non-negative matrix held by rows, by columns or both, mostly in the caller's own arrays.

It may be one rank's block of a larger one. Folds, selections and inner products then span all.
"""

import numpy as np
import scipy.sparse as sp

cimport numpy as cnp
from libc.math cimport INFINITY, floor

from fastpc._native._arrays cimport doubles, empty, indices, length, zeros
from fastpc._matrix._folding cimport fold_across, fold_along
from fastpc._matrix._lines cimport (
    PEAK, PRODUCT, QUOTIENT, SUM, fold_term, inner_product, line_start
)
from fastpc._matrix._rearrange cimport count_across, count_along, scaled, selected
from fastpc._matrix._transpose cimport transposed

cnp.import_array()

# Starting on a line costs about this many entries, for the branch that ends it.
cdef int64_t LINE_COST = 8
cdef double SCATTER_COST = 2.5  # beside gathering, which writes less and is easier to share out
cdef int64_t LOPSIDED = 3
# Entries cost more as the vector that they reach into outgrows this many places.
cdef int64_t CACHED_VECTOR = 1 << 18


cdef class Matrix:
    """The matrix whose lines of `side` are in `storage`."""

    def __init__(self, Storage storage, int side, int64_t nonzeros, double constant, Team team):
        self.size[side], self.size[1 - side] = storage.lines.count, storage.lines.width
        self.nonzeros, self.constant, self.team = nonzeros, constant, team
        self.is_dense = storage.start is None
        self.held = [None, None]
        self.held[side], self.held_lines[side] = storage, &storage.lines
        self.known_lengths = [None, None]
        self.overall.size, self.overall.nonzeros = self.size, nonzeros
        self.overall.constant, self.overall.is_dense = constant, self.is_dense

    cpdef int share(self, int64_t rows, int64_t columns) except -1:
        """Joins the ranks' blocks, along so many of the first rows or of the first columns."""
        if self.team.ranks == 1:
            return 0
        self.shared = [rows, columns]
        cdef double[4] sums = [
            self.size[0] - self.team.first_own(rows), self.size[1] - self.team.first_own(columns),
            self.nonzeros, self.nonzeros and not self.is_dense,
        ]
        cdef double[2] extent = [self.constant, -self.constant if self.nonzeros else -INFINITY]
        self.team.add_up(sums, 4)
        self.team.take_largest(extent, 2)
        self.overall.size = [<int64_t>sums[0], <int64_t>sums[1]]
        self.overall.nonzeros, self.overall.is_dense = <int64_t>sums[2], sums[3] == 0
        self.overall.constant = extent[0] if extent[0] == -extent[1] else 0
        return 0

    @property
    def shape(self):
        return self.size[<int>ROWS], self.size[<int>COLUMNS]

    @property
    def shared_lines(self):
        return self.shared[<int>ROWS], self.shared[<int>COLUMNS]

    @property
    def overall_shape(self):
        return self.overall.size[<int>ROWS], self.overall.size[<int>COLUMNS]

    @property
    def overall_nonzeros(self):
        return self.overall.nonzeros

    cdef bint is_full(self) noexcept:
        """Whether every line meets every line of the other side."""
        return self.overall.nonzeros == <double>self.overall.size[0] * self.overall.size[1]

    cdef int agree(self, int side, double* vector, double way) except -1:
        """Where ranks have moved shared values apart, all take the one that went furthest `way`."""
        cdef int64_t k
        for k in range(self.shared[side]):
            vector[k] *= way
        self.team.take_largest(vector, self.shared[side])
        for k in range(self.shared[side]):
            vector[k] *= way
        return 0

    def added_up(self, int side, parts):
        """The vector, with each shared value replaced by its sum over the ranks."""
        self.team.add_up(doubles(parts), self.shared[side])
        return parts

    cpdef double inner(self, int side, a, b) except? -1:
        return inner(self.team, a, b, self.shared[side])

    cdef const Lines* lines(self, int side) noexcept nogil:
        """The lines of `side`, or NULL if the matrix is not held that way."""
        return self.held_lines[side]

    cpdef Storage storage(self, int side, bint keep=True):
        """The lines of `side`, made by transposing if need be, and then held too if `keep`."""
        cdef Storage storage = self.held[side]
        if storage is None:
            storage = transposed(self.held[1 - side], self.team, True)
            if keep:
                self.held[side], self.held_lines[side] = storage, &storage.lines
            elif self.known_lengths[side] is None:
                self.known_lengths[side] = count_along(&storage.lines, self.team)
        return storage

    cpdef int hold(self, int side) except -1:
        """Makes `line` work for this side."""
        if not self.is_dense:
            self.storage(side)
        return 0

    cdef Line line(self, int side, int64_t number) noexcept nogil:
        cdef const Lines* lines = self.held_lines[side]
        cdef Line line
        line.stride, line.index, line.value, line.constant = 1, NULL, NULL, self.constant
        if lines == NULL:
            lines = self.held_lines[1 - side]
            line.length, line.stride, line.value = lines.count, lines.width, lines.value + number
            return line
        cdef int64_t first = line_start(lines, number)
        line.length = line_start(lines, number + 1) - first
        if lines.index:
            line.index = lines.index + first
        if lines.value:
            line.value = lines.value + first
        return line

    def long_side(self):
        """The side with several times the other's lines, or None. From now on it is held.

        A working set is mostly a choice among these lines.
        """
        cdef int side = ROWS if self.overall.size[0] > self.overall.size[1] else COLUMNS
        if not self.is_lopsided:
            return None
        self.hold(side)
        return side

    @property
    def is_lopsided(self):
        cdef const int64_t* size = self.overall.size
        return max(size[0], size[1]) > LOPSIDED * min(size[0], size[1])

    cpdef lengths(self, int side):
        """The number of nonzeros that this rank has in each line of `side`."""
        if self.known_lengths[side] is None:
            if self.nonzeros == self.size[0] * self.size[1]:
                counts = np.full(self.size[side], self.size[1 - side], np.int32)
            elif self.held[side] is not None:
                counts = count_along(self.lines(side), self.team)
            else:
                counts = count_across(self.lines(1 - side), self.team)
            self.known_lengths[side] = counts
        return self.known_lengths[side]

    def are_empty(self, int side):
        return self.added_up(side, self.lengths(side).astype(np.float64)) == 0

    cdef int64_t cost_of_lines(self, int side, const double* chosen) noexcept:
        """Operations to visit the lines where `chosen` is not zero, from a sample of them."""
        cdef const Lines* lines = self.lines(side)
        cdef int64_t line = 0, cost = 0, stride = lines.count // 64 | 1
        if chosen == NULL:
            cost = line_start(lines, lines.count) + LINE_COST * lines.count
        else:
            while line < lines.count:
                cost += (chosen[line] != 0) * (
                    LINE_COST + line_start(lines, line + 1) - line_start(lines, line)
                )
                line += stride
            cost = cost * stride + lines.count
        if self.is_dense:
            return cost // 2
        return cost * min(CACHED_VECTOR + lines.width, 5 * CACHED_VECTOR) // CACHED_VECTOR

    cdef int fold(self, Fold fold, int side, const double* vector, double* out,
                  const double* wanted, int32_t* winner) except -1:
        cdef const Lines* own = self.lines(side)
        cdef const Lines* other = self.lines(1 - side)
        cdef int64_t k, gathering = 0, scattering = 0
        if own:
            gathering = self.cost_of_lines(side, wanted)
        if other:
            scattering = self.cost_of_lines(1 - side, vector)
        cdef bint scatters = not own or (other and SCATTER_COST * scattering < gathering)
        if scatters:
            fold_across(fold, other, vector, out, winner, self.team, scattering)
        else:
            fold_along(fold, own, vector, out, wanted, winner, self.team, gathering)
        if fold != PEAK and not self.is_dense and self.constant != 0 and self.constant != 1:
            for k in range(self.size[side]):
                out[k] = fold_term(fold, self.constant, out[k])
        if fold == SUM:
            return self.team.add_up(out, self.shared[side])
        if winner:
            return self.team.elect(out, winner, self.shared[side])
        return self.team.take_largest(out, self.shared[side])

    cpdef product(self, int side, vector):
        """`M @ vector` for ROWS, and `M.T @ vector` for COLUMNS."""
        return folded(self, SUM, side, vector)

    def strongest(self, int side, vector, bint weighs_entries=True):
        """For each line of `side`, the largest of `vector` times its entry, and where that is."""
        winner = zeros(self.size[side], cnp.NPY_INT32)
        cdef Fold fold = PRODUCT if weighs_entries else PEAK
        return folded(self, fold, side, vector, indices(winner)), winner

    def peaks(self, int side, vector):
        """For each line of `side`, the largest of `vector` over its entries."""
        return folded(self, PEAK, side, vector)

    def quotients(self, int side, vector):
        """For each line of `side`, a factor at which each of its entries reaches `vector`."""
        return folded(self, QUOTIENT, side, vector)

    cpdef Matrix select(self, rows, columns):
        """The submatrix of two ascending int32 arrays, where None stands for all."""
        if self.team.all(rows is None and columns is None):
            return self
        chosen = (rows, columns)
        cdef int side = ROWS if self.held[ROWS] is not None else COLUMNS
        if self.held[1 - side] is not None and (
            share_of(columns, self.size[<int>COLUMNS]) < share_of(rows, self.size[<int>ROWS])
        ):
            side = COLUMNS
        cdef Storage part = selected(self.held[side], chosen[side], chosen[1 - side], self.team)
        cdef int64_t nonzeros = line_start(&part.lines, part.lines.count)
        if self.is_dense and self.nonzeros < self.size[0] * self.size[1]:
            nonzeros = np.count_nonzero(part.value)
        cdef Matrix matrix = Matrix(part, side, nonzeros, self.constant, self.team)
        matrix.share(count_below(rows, self.shared[0]), count_below(columns, self.shared[1]))
        return matrix

    def with_rows(self, rows):
        """The matrix of these int32 rows, which may repeat and come in any order."""
        self.hold(ROWS)
        if self.is_dense:
            return self.select(rows, None)
        cdef Storage part = selected(self.held[ROWS], rows, None, self.team)
        return Matrix(
            part, ROWS, line_start(&part.lines, part.lines.count), self.constant, self.team
        )

    def flipped(self):
        """The transpose, in the same storage."""
        cdef int side = ROWS if self.held[ROWS] is not None else COLUMNS
        cdef Matrix other = Matrix(
            self.held[side], 1 - side, self.nonzeros, self.constant, self.team
        )
        other.held[side], other.held_lines[side] = self.held[1 - side], self.held_lines[1 - side]
        return other

    cpdef bint is_integral(self) except -1:
        """Whether every entry is a whole number."""
        if self.constant:
            return self.constant % 1 == 0
        if self.known_integral is not None:
            return self.known_integral
        cdef const Lines* lines = self.lines(ROWS) if self.lines(ROWS) else self.lines(COLUMNS)
        cdef int64_t k = 0, entries = line_start(lines, lines.count)
        with nogil:
            while k < entries and lines.value[k] == floor(lines.value[k]):
                k += 1
                if k % 65536 == 0:
                    self.team.count(65536)
        self.known_integral = k == entries
        return k == entries

    def to_scipy(self, tuple scales):
        """A CSR or CSC copy, times a vector for each side. Entries stop short of overflow."""
        cdef int side = ROWS if self.held[ROWS] is not None else COLUMNS
        cdef Storage copy = scaled(self.held[side], self.lengths(side), self.constant,
                                   scales[side], scales[1 - side], self.team)
        start = copy.start.astype(np.int32) if self.nonzeros < 2**31 else copy.start
        shape = copy.lines.count, copy.lines.width
        lines = sp.csr_array((copy.value, copy.index, start), shape=shape)
        return lines if side == ROWS else lines.T


cdef folded(Matrix matrix, Fold fold, int side, vector, int32_t* winner=NULL):
    vector = np.ascontiguousarray(vector, np.float64)
    if length(vector) != matrix.size[1 - side]:
        raise ValueError("the vector does not fit the matrix")
    out = empty(matrix.size[side], cnp.NPY_FLOAT64)
    matrix.fold(fold, side, doubles(vector), doubles(out), NULL, winner)
    return out


cpdef double inner(Team team, a, b, int64_t shared=0) except? -1:
    """Of contiguous float64 vectors, whose first `shared` values all ranks have alike.

    Not NumPy's, whose BLAS threads would change the bits and then spin on our cores.
    """
    cdef int64_t first = team.first_own(shared)
    cdef double total
    inner_product(team.level, doubles(a) + first, doubles(b) + first, length(a) - first, &total)
    return team.sum(total)


cpdef int64_t count_below(chosen, int64_t end) except -1:
    """How many of these ascending lines, or of all, come before that one."""
    return end if chosen is None or end == 0 else chosen.searchsorted(end)


cdef double share_of(chosen, int64_t size) noexcept:
    return 1 if chosen is None else length(chosen) / <double>max(size, 1)
