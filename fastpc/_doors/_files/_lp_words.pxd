from libc.stdint cimport int64_t, uint64_t

from fastpc._doors._files._gathering cimport Span, take_turns
from fastpc._doors._files._text cimport after_blanks, after_digits, ends_line, is_digit

cdef enum Relation:
    NO_RELATION, AT_MOST, AT_LEAST, EQUAL


cdef class Words:
    cdef bytes text
    cdef const char* at  # the start of the next word, or the end of the text
    cdef const char* last_end  # of the word before it
    cdef const char* line  # the start of the line if that word is its first, or else NULL
    cdef int64_t steps

    cdef Py_ssize_t position(self) noexcept
    cdef object expected(self, str what)
    cdef object expected_variable(self)
    cdef double general_number(self) except? -1
    cdef double limit(self, str what) except? -1
    cdef Relation relation(self) except *
    cdef const char* after_tuple(self) except NULL
    cdef Span peek_label(self) noexcept


cdef inline bint is_at_number(Words words) noexcept:
    return is_digit(words.at[0]) or (words.at[0] == c"." and is_digit(words.at[1]))


cdef inline bint is_at_relation(Words words) noexcept:
    return words.at[0] in b"<>="


cdef inline int pass_to(Words words, const char* end) except -1:
    """Takes the word that ends there, and the spaces and comments after it."""
    words.last_end, words.line = end, NULL
    end += end[0] == c" "
    while <unsigned char>end[0] <= c" " or end[0] == c"\\":
        end = after_blanks(end)
        if end[0] == c"\\":
            while not ends_line(end[0]):
                end += 1
        if end[0] != c"\n":
            break
        end += 1
        words.line = end
    words.at = end
    return take_turns(&words.steps)


cdef inline int take_sign(Words words) except -2:
    """The product of a run of signs, or 0 if there is none."""
    cdef int sign = 0
    while words.at[0] in b"+-":
        sign = (sign or 1) * (-1 if words.at[0] == c"-" else 1)
        pass_to(words, words.at + 1)
    return sign


cdef inline double take_number(Words words) except? -1:
    cdef uint64_t digits = 0
    cdef const char* end = after_digits(words.at, &digits)
    if end[0] != c" " or end - words.at > 15:
        return words.general_number()
    pass_to(words, end)
    return <int64_t>digits


cdef const char* after_index(const char* at) noexcept


cdef inline bint may_end_name(unsigned char byte) noexcept:
    return byte <= c"^" and not is_digit(byte) and byte in b"\0\t\n\v\f\r \\+-<>=*^:(["


cdef inline const char* after_name(const char* at) noexcept:
    """An index may hold signs, as in `x[-1]`, and a name a colon, as in `at_08:30`."""
    cdef const char* end
    while True:
        while not may_end_name(at[0]):
            at += 1
        if at[0] in b"([":
            end = after_index(at)
            at = at + 1 if end == NULL else end
        elif at[0] == c":" and not may_end_name(at[1]):
            at += 1
        else:
            return at


cdef inline Span peek_name(Words words) except *:
    """Empty if no name starts here."""
    cdef const char* end = words.after_tuple() if words.at[0] == c"(" else words.at
    if is_digit(words.at[0]) or words.at[0] in b".,;:[])/":
        return Span(words.at, 0)
    return Span(words.at, after_name(end) - words.at)
