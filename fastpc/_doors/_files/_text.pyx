"""Decimal numbers, rounded correctly whatever the locale."""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod

cdef enum:
    LONGEST_NUMBER = 512
    EXACT_POWERS = 22

cdef double[EXACT_POWERS + 1] POWERS_OF_TEN
POWERS_OF_TEN[:] = [float(10 ** <object>power) for power in range(EXACT_POWERS + 1)]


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

    # One operation on two exact doubles is correctly rounded.
    if count > 19 or digits > (<uint64_t>1 << 53) or abs(exponent) > EXACT_POWERS:
        number.value = round_correctly(first, end, exponent)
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
