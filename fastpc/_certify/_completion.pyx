"""Makes up what columns lack where their cheapest rows may be at their bounds."""

from fastpc._matrix._lines cimport Line, line_entry, line_position
from fastpc._matrix._matrix cimport COLUMNS, ROWS
from fastpc._native._arrays cimport doubles

# The cheapest row is taken alone this many times. After that, all within twice its price share.
cdef int SINGLE_PICKS = 3


cdef bint complete(Program program, double* y, const int32_t* columns, int64_t count) except -1:
    """Raises y until these columns are covered, or as nearly as the bounds allow.

    False if that would take a variable beyond HIGHEST.
    """
    cdef const double* profit = doubles(program.target[COLUMNS])
    cdef const double* per_capacity = doubles(program.per_capacity)
    cdef const double* upper = doubles(program.upper[ROWS])
    cdef int64_t n, k, i
    cdef Line line
    cdef double cover, strongest, threshold, available, share, entry, room, lack
    cdef int picks
    cdef bint is_capped
    program.matrix.hold(COLUMNS)
    for n in range(count):
        line, picks = program.matrix.line(COLUMNS, columns[n]), 0
        while True:
            cover, strongest, is_capped = 0, 0, False
            for k in range(line.length):
                i, entry = line_position(&line, k), line_entry(&line, k)
                cover += entry * y[i]
                if y[i] < min(upper[i], HIGHEST):
                    strongest = max(strongest, entry * per_capacity[i])
                else:
                    is_capped |= entry > 0 and y[i] < upper[i]
            program.matrix.team.count(2 * line.length)
            if cover >= profit[columns[n]] * (1 + program.margin):
                break
            if strongest == 0:
                if is_capped:
                    return False
                break
            lack = profit[columns[n]] * (1 + 2 * program.margin) - cover
            threshold, available = strongest if picks < SINGLE_PICKS else strongest / 2, 0
            for k in range(line.length):
                i, entry = line_position(&line, k), line_entry(&line, k)
                if entry * per_capacity[i] >= threshold and entry > 0:
                    available += entry * room_for(lack / entry, y[i], upper[i])
            share = lack / available
            for k in range(line.length):
                i, entry = line_position(&line, k), line_entry(&line, k)
                if entry * per_capacity[i] >= threshold and entry > 0:
                    room = room_for(lack / entry, y[i], upper[i])
                    if share < 1 or room == lack / entry:
                        y[i] = min(y[i] + min(share, 1.0) * room, upper[i])
                    else:
                        y[i] = max(y[i], min(upper[i], HIGHEST))
            if share < 1:
                break
            picks += 1
    return True


cdef inline double room_for(double wanted, double value, double upper) noexcept:
    return min(wanted, max(min(upper, HIGHEST) - value, 0.0))
