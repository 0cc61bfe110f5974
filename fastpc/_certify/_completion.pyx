"""Makes up what columns lack where their cheapest rows may be at their bounds."""

from libc.math cimport INFINITY, fabs

from fastpc._matrix._lines cimport Line, line_entry, line_position
from fastpc._matrix._matrix cimport COLUMNS

# The cheapest row is taken alone this many times. After that, all within twice its price share.
cdef int SINGLE_PICKS = 3


cdef double complete(Matrix matrix, const Demands* demands, double* y, const int32_t* columns,
                     int64_t count) except -1:
    """Raises y, of either sign, until these columns are covered, or as nearly as the bounds allow.

    Returns what is paid for columns instead, or infinity if a variable would go beyond HIGHEST.
    """
    cdef const double* per_capacity = demands.per_capacity
    cdef const double* upper = demands.y_upper
    cdef int64_t n, k, i
    cdef Line line
    cdef double cover, size, strongest, threshold, available, share, entry, room, lack, profit
    cdef double price = INFINITY, rent = 0
    cdef int picks
    cdef bint is_capped
    matrix.hold(COLUMNS)
    for n in range(count):
        line, picks, profit = matrix.line(COLUMNS, columns[n]), 0, demands.profit[columns[n]]
        if demands.x_upper:
            price = demands.x_upper[columns[n]]
        while True:
            cover, size, strongest, is_capped = 0, 0, 0, False
            for k in range(line.length):
                i, entry = line_position(&line, k), line_entry(&line, k)
                cover += entry * y[i]
                size += entry * fabs(y[i])
                if y[i] < min(upper[i], HIGHEST):
                    strongest = max(strongest, entry * per_capacity[i])
                else:
                    is_capped |= entry > 0 and y[i] < upper[i]
            matrix.team.count(2 * line.length)
            size = demands.margin * max(size, fabs(profit))
            if cover >= profit + size:
                break
            lack = profit + 2 * size - cover
            if price * strongest < 1:
                rent += price * lack
                break
            if strongest == 0:
                if is_capped:
                    return INFINITY
                break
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
    return rent


cdef inline double room_for(double wanted, double value, double upper) noexcept:
    return min(wanted, max(min(upper, HIGHEST) - value, 0.0))
