"""The words of an LP file: signs, numbers, relations, names and labels."""

from libc.math cimport INFINITY

from fastpc._doors._files._gathering cimport Span, spelling
from fastpc._doors._files._text cimport (
    Number, after_blanks, ends_line, ends_word, is_blank, is_digit, parse
)

from fastpc._doors._files._source import expected as expected_at, fault, quote
from fastpc._doors._files._text import to_number

cdef enum:
    LONGEST_INDEX = 255  # no writer's names are longer, and it bounds the search for a bracket

cdef const char* after_index(const char* at) noexcept:
    """The end of `[...]` or `(...)` in a name, or NULL if the word ends first."""
    cdef const char* last = at
    cdef int depth = 0
    while at - last < LONGEST_INDEX:
        if not c")" < at[0] < c"[":
            if ends_word(at[0]):
                break
            depth += (at[0] in b"([") - (at[0] in b")]")
            if depth == 0:
                return at + 1
        at += 1
    return NULL


cdef inline const char* after_number(const char* at) noexcept:
    while is_digit(at[0]):
        at += 1
    at += at[0] == c"."
    while is_digit(at[0]):
        at += 1
    if at[0] in b"eE" and is_digit(at[1 + (at[1] in b"+-")]):
        at += 2
        while is_digit(at[0]):
            at += 1
    return at


cdef class Words:
    """A place in the text. What takes a word leaves it at the next one."""

    def __cinit__(self, bytes text not None):
        self.text = text
        pass_to(self, text)
        if self.line == NULL:
            self.line = text

    cdef Py_ssize_t position(self) noexcept:
        return self.at - <const char*>self.text

    cdef object expected(self, str what):
        return expected_at(self.text, self.position(), what)

    cdef object expected_variable(self):
        if is_at_number(self):
            return self.expected("a variable (a name that starts with a digit needs MPS)")
        return self.expected("a variable")

    cdef double general_number(self) except? -1:
        """A name may follow at once, so `2d1` and `3e` are no exponents here."""
        cdef const char* end = after_number(self.at)
        cdef Number number = Number(0, NULL)
        if parse(self.at, False, &number) != end:
            value = to_number(self.at[:end - self.at])
            if value is None:
                raise self.expected("a number that float64 can hold")
            number.value = value
        pass_to(self, end)
        return number.value

    cdef double limit(self, str what) except? -1:
        """A signed number, which may be infinite."""
        cdef int sign = take_sign(self) or 1
        if is_at_number(self):
            return sign * take_number(self) + 0.0
        cdef Span word = peek_name(self)
        if spelling(word).lower() not in (b"inf", b"infinity"):
            raise self.expected(what)
        pass_to(self, word.first + word.size)
        return sign * INFINITY

    cdef Relation relation(self) except *:
        if not is_at_relation(self):
            return NO_RELATION
        cdef char first = self.at[0], second = self.at[1]
        cdef bint is_pair = second == c"=" or (first == c"=" and second in b"<>")
        if first == c"=" and is_pair:
            first = second
        pass_to(self, self.at + 1 + is_pair)
        return AT_MOST if first == c"<" else AT_LEAST if first == c">" else EQUAL

    cdef const char* after_tuple(self) except NULL:
        """The end of a name such as `(1,2)`, which must not pass for a bracketed sum."""
        cdef const char* end = after_index(self.at)
        if end == NULL or any([mark in self.at[:end - self.at] for mark in b"+-*"]):
            raise fault(
                self.text,
                self.position(),
                f"expected a variable, found {quote(self.at[:after_name(self.at) - self.at])}; "
                "the LP format has no parentheses, so multiply them out",
            )
        return end

    cdef Span peek_label(self) noexcept:
        """The word before a colon, if there is one here. It may hold colons itself."""
        cdef const char* end = self.at
        cdef const char* colon = NULL
        while not ends_word(end[0]) and end[0] != c"\\":
            if end[0] == c":" and (colon == NULL or is_blank(end[1]) or ends_line(end[1])):
                colon = end
            end += 1
        if colon == NULL and after_blanks(end)[0] == c":":
            colon = end
        return Span(self.at, 0 if colon == NULL else colon - self.at)
