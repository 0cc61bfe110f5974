"""The statements in an LP file's sections: the objective, rows, bounds and lists of variables."""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t

from fastpc._doors._files._gathering cimport (
    Growing, Lines, Names, Slot, Span, add_entry, expect, find, find_by_key, likely_span, prefetch,
    push, spelling
)
from fastpc._doors._files._lp_words cimport (
    AT_LEAST, AT_MOST, EQUAL, NO_RELATION, Relation, Words, is_at_number, is_at_relation, pass_to,
    peek_name, take_number, take_sign
)
from fastpc._doors._files._text cimport after_blanks, ends_word

import re
from decimal import Context, Decimal

import numpy as np

from fastpc._doors._files._source import fault, line_number, quote
from fastpc._doors._recognise import OutsideOurClass

ROW = np.dtype([("lower", "f8"), ("upper", "f8")])
COLUMN = np.dtype(
    [("lower", "f8"), ("upper", "f8"), ("is_general", "?"), ("is_binary", "?")], align=True
)
# Enough digits to add any numbers that float64 can hold, with no rounding.
_EXACT = Context(prec=1200, Emax=10**6, Emin=-10**6, traps=[])
_QUADRATIC = re.compile(rb"\[(?:(\s*\](?:\s*/\s*2)?)|[-+\s\d.]*([^\s*^]*))")


cdef enum:
    BATCH = 32  # terms are read this far ahead, so that their names are in cache by their turn


cdef struct Limits:
    double lower, upper


cdef struct Column:
    Limits bounds
    char is_general, is_binary


cdef struct Term:
    Span digits, name
    uint64_t key
    double value


cdef struct Sum:
    double constant
    const char* first_constant  # that is not 0
    bint has_repeats, has_plus, has_minus


cdef inline void restrict(Limits* limits, Relation relation, double value) noexcept:
    if relation != AT_MOST:
        limits.lower = value
    if relation != AT_LEAST:
        limits.upper = value


cdef inline Relation reversed_(Relation relation) noexcept:
    return AT_LEAST if relation == AT_MOST else AT_MOST if relation == AT_LEAST else EQUAL


@cython.final
cdef class Statements:
    """Each `read_` method goes on until the next header or the end of the text.

    `is_header(position)` is asked about a line that opens with one of `keywords`.
    """

    cdef readonly list row_names
    cdef readonly double offset
    cdef readonly Py_ssize_t first_glued  # where a name first follows a number at once, or 0
    cdef Words words
    cdef Names names, keywords
    cdef object is_header, spelled_keywords
    cdef Growing rows, columns
    cdef Lines entries  # the objective is the first line
    cdef Sum sum  # of the last expression

    def __cinit__(self, bytes text not None, tuple keywords not None, is_header):
        self.words, self.is_header, self.row_names = Words(text), is_header, []
        self.names, self.keywords, self.spelled_keywords = Names(), Names(), keywords
        self.rows, self.columns, self.entries = Growing(ROW), Growing(COLUMN), Lines()
        for keyword in keywords:
            self.keywords.add(Span(<bytes>keyword, len(keyword)))

    @property
    def position(self):
        return self.words.position()

    def skip_to(self, Py_ssize_t position):
        pass_to(self.words, <const char*>self.words.text + position)

    def is_column(self, bytes name not None):
        return find(self.names, Span(name, len(name))) != NULL

    def finished(self):
        """The rows, the columns, their names, and a matrix of the objective and the rows."""
        self.is_header = None  # its owner refers to this, and the text should not wait for the GC
        matrix = self.entries.finished(self.columns.size)
        return self.rows.finished(), self.columns.finished(), self.names.spelled, matrix

    cpdef bint is_section_over(self) except -1:
        cdef const char* at = self.words.at
        cdef char[16] lowered
        cdef Py_ssize_t size = 0
        if self.words.line == NULL or at[0] == 0:
            return at[0] == 0
        while size < 16 and not ends_word(at[size]) and at[size] != c"\\":
            lowered[size] = at[size] | 32
            size += 1
        if find(self.keywords, Span(&lowered[0], size)) == NULL:
            return False
        return self.is_header(self.position)

    def read_objective(self):
        if not self.is_section_over():
            self._label()
        self._expression(None)
        self.offset = self.sum.constant
        if not self.is_section_over():
            raise self.words.expected("+, - or a section such as Subject To")

    def read_rows(self):
        while not self.is_section_over():
            self._row()

    def read_bounds(self):
        while not self.is_section_over():
            self._bound()
            self._require_new_line()

    def read_list(self, str kind):
        cdef Column* column
        while not self.is_section_over():
            column = self._variable()
            if kind == "semi":
                name = self.names.spelled[column - <Column*>self.columns.data]
                raise OutsideOurClass(f"column {quote(name)} is semi-continuous")
            column.is_binary |= kind == "binaries"
            column.is_general |= kind == "generals"

    cdef inline Slot* _column(self, Span name, uint64_t key) except NULL:
        cdef Slot* slot = find_by_key(self.names, name, key)
        if slot == NULL:
            slot = self.names.add(name)
            (<Column*>push(self.columns))[0] = Column(Limits(0, INFINITY), False, False)
        return slot

    cdef Column* _variable(self) except NULL:
        cdef Span name = peek_name(self.words)
        if not name.size:
            raise self.words.expected_variable()
        pass_to(self.words, name.first + name.size)
        cdef int32_t index = self._column(name, expect(self.names, name)).index
        return &(<Column*>self.columns.data)[index]

    cdef str _label(self):
        cdef Span label = self.words.peek_label()
        if not label.size:
            return ""
        cdef const char* colon = after_blanks(label.first + label.size)
        cdef Span name
        if not ends_word(colon[1]):  # or is it a variable with a colon in it?
            name = peek_name(self.words) if label.first[0] != c"(" else label
            if name.size > label.size and find(self.names, name) != NULL:
                return ""
        pass_to(self.words, colon + 1)
        return label.first[:label.size].decode("utf-8")

    cdef int _expression(self, str row) except -1:
        """Adds a line of entries for the row, or for the objective."""
        cdef const char* first = self.words.at
        cdef const char* line = self.words.line
        cdef int64_t start = self.entries.indices.size
        self._terms(row, None)
        if self.sum.has_repeats and self.sum.has_plus and self.sum.has_minus:
            # They may cancel, as in 0.1 x + 0.2 x - 0.3 x, so the decimals themselves are added.
            self.words.at, self.words.line = first, line
            self.entries.indices.size = self.entries.values.size = start
            totals = {}
            self._terms(row, totals)
            for column, total in totals.items():
                if float(total):
                    add_entry(self.entries, column, float(total))
        return self.entries.close()

    cdef int _terms(self, str row, dict totals) except -1:
        cdef Words words = self.words
        cdef Term[BATCH] batch
        cdef Term* term
        cdef int count = 0, sign = take_sign(words)
        self.sum = Sum(0, NULL, False, False, False)
        if not sign and not (is_at_relation(words) or self.is_section_over()):
            sign = 1
        while sign:
            term = &batch[count]
            term.value, term.digits = sign, Span(words.at, 0)
            if words.at[0] == c"[":
                self._quadratic(row)
            elif not (is_at_number(words) and self._is_constant(term)):
                term.name = peek_name(words)
                if not term.name.size:
                    raise words.expected_variable()
                term.key = expect(self.names, term.name)
                pass_to(words, term.name.first + term.name.size)
                count += 1
            if count == BATCH:
                self._add(&batch[0], count, totals)
                count = 0
            sign = take_sign(words)
        return self._add(&batch[0], count, totals)

    cdef inline bint _is_constant(self, Term* term) except -1:
        """Takes a number, and adds it to the constant unless a variable is due."""
        cdef Words words = self.words
        term.value *= take_number(words)
        term.digits.size = words.last_end - term.digits.first
        if words.at[0] == c"*":
            pass_to(words, words.at + 1)
        elif words.at[0] in b"+-<>=\0" or (words.line != NULL and self.is_section_over()):
            if term.value and self.sum.first_constant == NULL:
                self.sum.first_constant = term.digits.first
            self.sum.constant += term.value
            return True
        elif words.at == words.last_end and not self.first_glued:
            self.first_glued = term.digits.first - <const char*>words.text
        return False

    cdef int _add(self, Term* terms, int count, dict totals) except -1:
        cdef int32_t line = <int32_t>self.entries.starts.size
        cdef Slot* slot
        cdef Term term
        cdef const Span* spans[BATCH]
        cdef int k
        for k in range(count):
            spans[k] = likely_span(self.names, terms[k].key)
            prefetch(spans[k])
        for k in range(count):
            if spans[k]:
                prefetch(spans[k].first)
        for term in terms[:count]:
            slot = self._column(term.name, term.key)
            if not term.value:
                continue
            if totals is not None:
                number = "-" * (term.value < 0) + (spelling(term.digits).decode() or "1")
                totals[slot.index] = _EXACT.add(totals.get(slot.index, 0), Decimal(number, _EXACT))
                continue
            self.sum.has_repeats |= slot.mark == line
            self.sum.has_plus |= term.value > 0
            self.sum.has_minus |= term.value < 0
            slot.mark = line
            add_entry(self.entries, slot.index, term.value)
        return 0

    cdef int _quadratic(self, str row) except -1:
        found = _QUADRATIC.match(self.words.text, self.position)
        if found[1]:
            self.skip_to(found.end())
            return 0
        if row is None:
            raise OutsideOurClass(f"the objective has a quadratic term in column {quote(found[2])}")
        raise OutsideOurClass(f"row {quote(row)} has a quadratic term")

    cdef int _row(self) except -1:
        cdef Words words = self.words
        cdef str name = self._label() or f"R{len(self.row_names) + 1}"
        cdef Limits limits = Limits(-INFINITY, INFINITY)
        cdef Relation opening = self._opening_limit(&limits)
        self._expression(name)
        if self.sum.first_constant != NULL:
            words.at = self.sum.first_constant
            take_number(words)
            constant = self.sum.first_constant[:words.last_end - self.sum.first_constant]
            raise fault(
                words.text,
                self.sum.first_constant - <const char*>words.text,
                f"expected a variable after {quote(constant)} in row {quote(name)}; "
                "move constants to the right-hand side",
            )
        self._closing_limit(&limits, opening, "+, - or a relation such as <=")
        if words.at[0] == c"-" and words.at[1] == c">":
            line = line_number(words.text, self.position)
            raise OutsideOurClass(f"line {line} has an indicator constraint")
        self._require_new_line()
        (<Limits*>push(self.rows))[0] = limits
        self.row_names.append(name)
        return 0

    cdef Relation _opening_limit(self, Limits* limits) except *:
        """Reads the `1 <=` of `1 <= x + y <= 2`, if the row opens so."""
        cdef Words words = self.words
        cdef const char* first = words.at
        cdef const char* line = words.line
        cdef const char* second
        cdef Relation relation
        cdef double value
        take_sign(words)
        if self._is_at_limit():
            words.at = first
            value = words.limit("a number")
            relation = words.relation()
            second = words.at
            if relation != NO_RELATION and not self._is_last_number():
                words.at = second
                restrict(limits, reversed_(relation), value)
                return relation
        words.at, words.line = first, line
        return NO_RELATION

    cdef bint _is_at_limit(self) except -1:
        if is_at_number(self.words):
            return True
        if self.words.at[0] not in b"iI":
            return False
        cdef Span word = peek_name(self.words)
        return spelling(word).lower() in (b"inf", b"infinity") and find(self.names, word) == NULL

    cdef bint _is_last_number(self) except -1:
        """Whether only a number is left on the line, as in an empty row `0 >= -1`."""
        take_sign(self.words)
        if not self._is_at_limit():
            return False
        self.words.limit("a number")
        return self.words.line != NULL or self.words.at[0] == 0

    cdef int _closing_limit(self, Limits* limits, Relation opening, str what) except -1:
        cdef const char* first = self.words.at
        cdef Relation relation = self.words.relation()
        if relation == NO_RELATION or (opening != NO_RELATION and relation != opening) or (
            opening == EQUAL
        ):
            self.words.at = first
            if opening != NO_RELATION:
                what = "a second relation like the first, as in 1 <= x <= 2"
            raise self.words.expected(what)
        restrict(limits, relation, self.words.limit("a number as the right-hand side"))
        return 0

    cdef int _bound(self) except -1:
        cdef Words words = self.words
        cdef Relation opening = NO_RELATION
        cdef double value = 0
        cdef Span word
        if words.at[0] in b"+-" or self._is_at_limit():
            value = words.limit("a number")
            opening = words.relation()
            if opening == NO_RELATION:
                raise words.expected("a relation such as <=")
        cdef Limits* bounds = &self._variable().bounds
        if opening != NO_RELATION:
            restrict(bounds, reversed_(opening), value)
            if not is_at_relation(words):
                return 0
        elif not is_at_relation(words):
            word = peek_name(words)
            if spelling(word).lower() == b"free":
                bounds[0] = Limits(-INFINITY, INFINITY)
                return pass_to(words, word.first + word.size)
        return self._closing_limit(bounds, opening, "'free' or a relation such as <=")

    cdef int _require_new_line(self) except -1:
        if self.words.line == NULL and self.words.at[0]:
            raise self.words.expected("a new line")
        return 0
