"""Words and numbers in a file's text, for every compiled reader.

Text is bytes with "\\n" line ends. Python ends every bytes object with a NUL, and the text holds no
other, so that byte stops each loop.
"""

from libc.stdint cimport int64_t, uint64_t


cdef struct Number:
    double value
    const char* mark  # the decimal mark, or NULL


cdef inline bint is_digit(char byte) noexcept nogil:
    return c"0" <= byte <= c"9"


cdef inline bint is_blank(char byte) noexcept nogil:
    return byte == c" " or (c"\t" <= byte <= c"\r" and byte != c"\n")


cdef inline bint ends_line(char byte) noexcept nogil:
    return byte == c"\n" or byte == 0


cdef inline bint ends_word(char byte) noexcept nogil:
    return is_blank(byte) or ends_line(byte)


cdef inline const char* after_blanks(const char* at, char keep=0) noexcept nogil:
    while is_blank(at[0]) and at[0] != keep:
        at += 1
    return at


cdef inline const char* after_word(const char* at) noexcept nogil:
    while <unsigned char>at[0] > c" " or not ends_word(at[0]):
        at += 1
    return at


cdef const char* parse_general(const char* at, bint comma, Number* number) noexcept nogil


cdef inline const char* after_digits(const char* at, uint64_t* digits) noexcept nogil:
    while is_digit(at[0]):
        digits[0] = 10 * digits[0] + (at[0] - c"0")
        at += 1
    return at


cdef inline const char* parse(const char* at, bint comma, Number* number) noexcept nogil:
    """Reads a decimal number and returns its end, or NULL if float64 cannot hold one from here."""
    cdef uint64_t digits = 0
    cdef const char* end = after_digits(at, &digits)
    if 0 < end - at < 16 and (end[0] <= c" " or end[0] == c";" or (end[0] == c"," and not comma)):
        number[0] = Number(<int64_t>digits, NULL)
        return end
    return parse_general(at, comma, number)
