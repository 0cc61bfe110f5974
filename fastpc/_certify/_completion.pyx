"""Makes up what columns lack where their cheapest rows may be at their bounds."""

cimport numpy as cnp
from libc.math cimport INFINITY, fabs

from fastpc._matrix._lines cimport Line, line_entry, line_position
from fastpc._matrix._matrix cimport COLUMNS
from fastpc._native._arrays cimport doubles, empty, indices
from fastpc._native._team cimport ELSEWHERE

cnp.import_array()

# The cheapest row is taken alone this many times. After that, all within twice its price share.
cdef int SINGLE_PICKS = 3


cdef struct Offer:
    double cover, size  # of a column, with the signs of y and without
    double strongest  # the most cover for its cost that a row with room gives
    bint is_capped  # some row is held back by HIGHEST alone


cdef double complete(Matrix matrix, const Demands* demands, double* y, const int32_t* columns,
                     int64_t count) except -1:
    """Raises y, of either sign, until these columns are covered, or as nearly as the bounds allow.

    Returns what is paid for columns instead, or infinity if a variable would go beyond HIGHEST.
    """
    cdef int64_t n
    cdef double rent = 0
    matrix.hold(COLUMNS)
    for n in range(count):
        rent += complete_column(matrix, demands, y, columns[n], 0, 0)
        if rent == INFINITY:
            break
    return rent


cdef double complete_shared(Matrix matrix, const Demands* demands, double* y, int32_t* columns,
                            int64_t count) except -1:
    """The same for columns that run through all ranks, with y >= 0 and no paying. Uses up the list.

    In each round a column goes to the rank with its cheapest row, which uses those up to twice that
    price. So each round covers the column, or leaves that rank nothing so cheap.
    """
    cdef int64_t n, left
    cdef Line line
    cdef Offer offer
    cdef bint is_capped = False
    numbers, winners = empty(3 * count, cnp.NPY_FLOAT64), empty(count, cnp.NPY_INT32)
    cdef double* own = doubles(numbers)
    cdef double* cover = own + count
    cdef double* strongest = cover + count
    cdef int32_t* winner = indices(winners)
    matrix.hold(COLUMNS)
    while count:
        for n in range(count):
            line = matrix.line(COLUMNS, columns[n])
            offer = offer_of(&line, demands, y)
            own[n], cover[n], strongest[n] = offer.cover, offer.cover, offer.strongest
            winner[n] = 0
            matrix.team.count(line.length)
        matrix.team.add_up(cover, count)
        matrix.team.elect(strongest, winner, count)
        left = 0
        for n in range(count):
            if cover[n] >= demands.profit[columns[n]] + demands.margin * cover[n]:
                continue
            if winner[n] != ELSEWHERE or strongest[n] == 0:
                is_capped |= INFINITY == complete_column(
                    matrix, demands, y, columns[n], cover[n] - own[n], strongest[n] / 2
                )
            columns[left] = columns[n]
            left += strongest[n] > 0
        if matrix.team.any(is_capped):
            return INFINITY
        count = left
    return 0


cdef inline Offer offer_of(const Line* line, const Demands* demands, const double* y) noexcept:
    cdef Offer offer = Offer(0, 0, 0, False)
    cdef int64_t k, i
    cdef double entry
    for k in range(line.length):
        i, entry = line_position(line, k), line_entry(line, k)
        offer.cover += entry * y[i]
        offer.size += entry * fabs(y[i])
        if y[i] < min(demands.y_upper[i], HIGHEST):
            offer.strongest = max(offer.strongest, entry * demands.per_capacity[i])
        else:
            offer.is_capped |= entry > 0 and y[i] < demands.y_upper[i]
    return offer


cdef inline double complete_column(Matrix matrix, const Demands* demands, double* y, int64_t column,
                                   double elsewhere, double weakest) except -1:
    """`elsewhere` is its cover from other ranks. It stops when no row is above `weakest`."""
    cdef const double* per_capacity = demands.per_capacity
    cdef const double* upper = demands.y_upper
    cdef Line line = matrix.line(COLUMNS, column)
    cdef double profit = demands.profit[column]
    cdef double price = demands.x_upper[column] if demands.x_upper else INFINITY
    cdef double cover, size, threshold, available, share, entry, room, lack
    cdef int64_t k, i
    cdef int picks = 0
    cdef Offer offer
    while True:
        offer = offer_of(&line, demands, y)
        matrix.team.count(2 * line.length)
        cover = offer.cover + elsewhere
        size = demands.margin * max(offer.size + elsewhere, fabs(profit))
        if cover >= profit + size * (1.5 if weakest else 1):  # a round adds up in another order
            return 0
        lack = profit + 2 * size - cover
        if price * offer.strongest < 1:
            return price * lack
        if offer.strongest <= weakest:
            return INFINITY if offer.is_capped and not weakest else 0
        threshold, available = offer.strongest / (1 if picks < SINGLE_PICKS else 2), 0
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
            return 0
        picks += 1


cdef inline double room_for(double wanted, double value, double upper) noexcept:
    return min(wanted, max(min(upper, HIGHEST) - value, 0.0))
