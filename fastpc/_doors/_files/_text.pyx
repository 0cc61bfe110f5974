"""Decimal numbers, rounded correctly whatever the locale."""

from libc.math cimport INFINITY, ldexp
from libc.stdint cimport int64_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod

cdef enum:
    LONGEST_NUMBER = 512
    EXACT_POWERS = 22
    NEAR_POWERS = 280  # no 19 digits times such a power leave the normal range

cdef double[EXACT_POWERS + 1] POWERS_OF_TEN
POWERS_OF_TEN[:] = [float(10 ** <object>power) for power in range(EXACT_POWERS + 1)]


# 10**(k - NEAR_POWERS) is at least LEADING_BITS[k] * 2**SHIFTS[k], and less than one unit more.
cdef uint64_t[2 * NEAR_POWERS + 1] LEADING_BITS
cdef int[2 * NEAR_POWERS + 1] SHIFTS


cdef void tabulate_powers():
    cdef object spare = 1100, power = (<object>1 << spare) * 10 ** <object>NEAR_POWERS
    for k in range(2 * NEAR_POWERS, -1, -1):
        shift = power.bit_length() - 64
        LEADING_BITS[k], SHIFTS[k] = power >> shift, shift - spare
        power //= 10


tabulate_powers()


cdef inline uint64_t high_product(uint64_t a, uint64_t b) noexcept nogil:
    cdef uint64_t half = 0xffffffffU
    cdef uint64_t middle = (a >> 32) * (b & half) + ((a & half) * (b & half) >> 32)
    cdef uint64_t carry = (a & half) * (b >> 32) + (middle & half)
    return (a >> 32) * (b >> 32) + (middle >> 32) + (carry >> 32)


cdef double round_if_clear(uint64_t digits, int exponent) noexcept nogil:
    """digits * 10**exponent from a 64-bit product, or 0 if that is too near a tie to tell."""
    cdef int shift = SHIFTS[exponent + NEAR_POWERS] + 64, step = 32
    while step:
        if digits >> (64 - step) == 0:
            digits <<= step
            shift -= step
        step >>= 1
    # The true value is at least this, and less than 2 more.
    cdef uint64_t high = high_product(digits, LEADING_BITS[exponent + NEAR_POWERS])
    cdef int dropped = 10 + <int>(high >> 63)
    cdef int64_t past_tie = <int64_t>(high & ((1 << dropped) - 1)) - (1 << (dropped - 1))
    if -2 <= past_tie <= 0:
        return 0
    return ldexp(<double><int64_t>((high >> dropped) + (past_tie > 0)), shift + dropped)


cdef double round_correctly(const char* first, const char* end, int exponent) noexcept nogil:
    """The digits in a span times 10**exponent, or infinity if that overflows or underflows."""
    cdef char[LONGEST_NUMBER + 16] spelled  # with no decimal mark, so the locale cannot matter
    cdef int length = 0
    while first < end:
        spelled[length] = first[0]
        length += is_digit(first[0]) and (length > 0 or first[0] != c"0")
        first += 1
    if length == 0:
        return 0
    snprintf(&spelled[length], 16, "e%d", exponent)
    return strtod(spelled, NULL) or INFINITY


cdef const char* parse_general(const char* at, bint comma, Number* number) noexcept nogil:
    cdef bint negative = at[0] == c"-"
    cdef const char* first = at + (negative or at[0] == c"+")
    cdef uint64_t digits = 0
    at = after_digits(first, &digits)
    number.mark = NULL
    if at[0] == c"." or (comma and at[0] == c","):
        number.mark = at
        at = after_digits(at + 1, &digits)
    cdef const char* end = at
    cdef Py_ssize_t count = end - first - (number.mark != NULL)
    if count == 0 or count > LONGEST_NUMBER:
        return NULL

    cdef int exponent = 0, sign
    if (at[0] | 32) == c"e" or (at[0] | 32) == c"d":  # Fortran writes 1.0D3
        sign = -1 if at[1] == c"-" else 1
        at += 2 if at[1] == c"-" or at[1] == c"+" else 1
        if not is_digit(at[0]):
            return NULL
        while is_digit(at[0]):
            exponent = min(10 * exponent + (at[0] - c"0"), 99999)
            at += 1
        exponent *= sign
    if number.mark != NULL:
        exponent -= <int>(end - number.mark - 1)

    while count > 19 and first[0] in b"0.,":  # leading zeros cannot overflow `digits`
        count -= first[0] == c"0"
        first += 1
    # One operation on two exact doubles is correctly rounded.
    if count > 19 or digits > (<uint64_t>1 << 53) or abs(exponent) > EXACT_POWERS:
        number.value = 0
        if count <= 19 and digits and abs(exponent) <= NEAR_POWERS:
            number.value = round_if_clear(digits, exponent)
        number.value = number.value or round_correctly(first, end, exponent)
        if number.value == INFINITY:
            return NULL
    elif exponent < 0:
        number.value = <int64_t>digits / POWERS_OF_TEN[-exponent]
    else:
        number.value = <int64_t>digits * POWERS_OF_TEN[exponent]
    if negative and number.value:
        number.value = -number.value
    return at


def to_number(bytes word not None, bint comma=False):
    """The value of a word, or None. With `comma`, that is a decimal mark too."""
    cdef Number number = Number(0, NULL)
    cdef const char* first = word
    return number.value if parse(first, comma, &number) == first + len(word) else None
