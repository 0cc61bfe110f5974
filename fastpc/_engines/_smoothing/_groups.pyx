"""Finds rows that share no column with each other: one for each visit, bidder or commodity."""

import numpy as np

cimport numpy as cnp
from libc.math cimport NAN
from libc.stdint cimport int32_t, int64_t

from fastpc._matrix._matrix cimport COLUMNS, ROWS, Matrix, Overall
from fastpc._native._arrays cimport doubles, indices, zeros
from fastpc._native._team cimport Team
from fastpc._reduce._program cimport Program

cnp.import_array()

# Smaller programs are solved before they would have been laid out.
cdef int64_t WORTHWHILE_NONZEROS = 20_000, FEWEST_ROWS = 1000
# The disjoint rows must be this share of the rows, and hold this share of the columns.
cdef double ROW_SHARE = 0.85, COLUMN_SHARE = 0.5
# With fewer columns than this for each row, there is little to choose.
cdef double CHOICES = 1.5
# The gradient engine's working sets keep about one of a group's choices, and smoothing has to weigh
# them all. It also takes more steps the more shared rows a column has. It wins up to about this
# product of that number and the square of the choices.
cdef double MOST_SPRAWL = 256
# The shortest rows stand for election, up to this many entries for each column.
cdef double CANDIDATE_ENTRIES = 1.5
# Where a few columns hold nearly all the profit, working sets find them and skip the rest. This is
# the least share of the columns that (Σ profit)² / Σ profit² must come to.
cdef double LEAST_EVENNESS = 0.005
# Columns are measured in float32.
cdef double RANGE = 1e30

cdef enum:
    LARGEST_GROUP = 2048  # a slice of such groups still has 16-bit slots


def find_groups(Program program):
    """For each column, its disjoint row or -1, and its entry there over that row's capacity.

    None unless those rows are most of the program. Each column votes for its shortest row, and the
    rows that get all their columns' votes are disjoint. A row that runs through all ranks does not
    stand.
    """
    cdef Matrix matrix = program.matrix
    cdef Team team = matrix.team
    cdef Overall overall = matrix.overall
    cdef int64_t j, rows = overall.size[<int>ROWS], columns = overall.size[<int>COLUMNS]
    if overall.is_dense or overall.nonzeros < WORTHWHILE_NONZEROS or columns < CHOICES * rows:
        return None
    if program.upper[ROWS] is not None or rows < FEWEST_ROWS or matrix.shared[<int>COLUMNS]:
        return None
    cdef double choices = columns / <double>rows, depth = overall.nonzeros / <double>columns - 1
    if choices * choices * depth > MOST_SPRAWL:
        return None
    lengths = matrix.lengths(ROWS)
    if matrix.shared[<int>ROWS]:
        lengths = lengths.copy()
        lengths[:matrix.shared[<int>ROWS]] = LARGEST_GROUP + 1
    cdef int longest = longest_candidate(matrix, indices(lengths))
    if longest == 0:
        return None
    # A row with one entry is a bound, and gives way to one that offers a choice.
    appeal = np.where(lengths > longest, 0.0, 1 / np.where(lengths > 1, lengths, longest + 1))
    support, voted = matrix.strongest(COLUMNS, appeal, False)
    votes = zeros(len(lengths), cnp.NPY_INT32)
    for j in range(matrix.size[<int>COLUMNS]):
        if doubles(support)[j] > 0:
            indices(votes)[indices(voted)[j]] += 1
    del support, voted
    is_disjoint = (votes == lengths) & (lengths > 0)
    if team.sum(is_disjoint.sum()) < ROW_SHARE * rows:
        return None
    if team.sum(lengths[is_disjoint].sum()) < COLUMN_SHARE * columns:
        return None

    strengths, groups = matrix.strongest(COLUMNS, is_disjoint * program.per_capacity)
    cdef double* strength = doubles(strengths)
    cdef const double* upper = doubles(program.upper[COLUMNS])
    cdef const double* c = doubles(program.target[COLUMNS])
    cdef double profit, total = 0, squares = 0
    for j in range(matrix.size[<int>COLUMNS]):
        if strength[j] == 0:
            indices(groups)[j], strength[j] = -1, 1 / doubles(program.reach)[j]
        elif upper and upper[j] * strength[j] < 1:
            total = NAN  # a choice with a bound of its own has no closed form
        if not 1 / RANGE < strength[j] < RANGE:
            total = NAN
        profit = c[j] / strength[j]
        total, squares = total + profit, squares + profit * profit
    total, squares = team.sum(total), team.sum(squares)
    return (groups, strengths) if total * total >= LEAST_EVENNESS * columns * squares else None


cdef int longest_candidate(Matrix matrix, const int32_t* length) except -1:
    """0 if even the shortest rows have too many entries to be disjoint."""
    cdef double counts[LARGEST_GROUP + 2]
    cdef double taken = 0, entries = 0, columns = matrix.overall.size[<int>COLUMNS]
    cdef double needed = <int64_t>(ROW_SHARE * matrix.overall.size[<int>ROWS])
    cdef int64_t i
    cdef int size
    for size in range(LARGEST_GROUP + 2):
        counts[size] = 0
    for i in range(matrix.size[<int>ROWS]):
        counts[min(length[i], LARGEST_GROUP + 1)] += 1
    matrix.team.add_up(counts, LARGEST_GROUP + 1)
    for size in range(LARGEST_GROUP + 1):
        if taken < needed and entries + min(counts[size], needed - taken) * size > columns:
            return 0
        if taken >= needed and entries + counts[size] * size > CANDIDATE_ENTRIES * columns:
            return size - 1
        taken, entries = taken + counts[size], entries + counts[size] * size
    return LARGEST_GROUP if taken >= needed else 0
