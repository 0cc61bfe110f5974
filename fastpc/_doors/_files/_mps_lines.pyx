"""The lines of an MPS file's data sections, in the free form or the fixed one."""

cimport cython
from libc.math cimport INFINITY, NAN, isnan
from libc.stdint cimport INT32_MAX, int32_t, int64_t

from fastpc._doors._files._gathering cimport (
    Growing, Lines, Names, Slot, Span, add_entry, are_equal, expect, find, push, spelling,
    take_turns
)
from fastpc._doors._files._text cimport Number, after_blanks, after_word, ends_line, is_blank, parse

import numpy as np

from fastpc._doors._files._source import Malformed, fault, quote
from fastpc._doors._recognise import OutsideOurClass

cdef enum Section:
    ROWS, COLUMNS, RHS, RANGES, BOUNDS

cdef enum:
    PADDING = 5  # empty words after a line's last, so that looking ahead is safe
    FIELDS = 6
    BATCH = 16  # lines are split this far ahead, so that their names are in cache by their turn

SECTIONS = (b"ROWS", b"COLUMNS", b"RHS", b"RANGES", b"BOUNDS")
# Where the fields of the fixed form start and end, in characters.
cdef int[FIELDS] FIELD_STARTS = [1, 4, 14, 24, 39, 49]
cdef int[FIELDS] FIELD_ENDS = [3, 12, 22, 36, 47, 61]

# NaN stands for a number that no line has given.
ROW = np.dtype([("side", "f8"), ("range", "f8"), ("relation", "S1")], align=True)
COLUMN = np.dtype([("cost", "f8"), ("lower", "f8"), ("upper", "f8"), ("is_whole", "?")], align=True)


class _Repeated(Malformed):
    """Found when the line is half taken, so the other form is not tried."""


cdef struct Row:
    double side, range
    char relation


cdef struct Column:
    double cost, lower, upper
    char is_whole


cdef struct Word:
    Span span
    Slot* row  # with `value`, once the word is known to open a pair
    double value


cdef struct Line:
    const char* first
    const char* end
    Py_ssize_t start, count  # of its words


cdef inline bint is_over(Span word) noexcept:
    """Whether a word after a line's last field is missing or opens a comment."""
    return word.size == 0 or word.first[0] == c"$" or word.first[0] == c"*"


cdef inline bint is_code(Span word, const char* code) noexcept:
    return word.size == 2 and word.first[0] & ~32 == code[0] and word.first[1] & ~32 == code[1]


cdef inline bint may_be_header(Line* line) noexcept:
    return line.count == 1 or (
        not is_blank(line.first[0]) and (line.count == 2 or is_code(Span(line.first, 2), b"CS"))
    )


cdef inline const char* after_spaces(const char* at) noexcept:
    while at[0] == c" ":
        at += 1
    return after_blanks(at)


cdef int split_in_fields(Line* line, Word* words) noexcept:
    """Gives the fields that are filled and their count, or 0 if the line is not in fixed form."""
    cdef const char* at = line.first
    cdef int field = 0, filled = -1, place = -1, count = 0
    while at < line.end:
        if at[0] & 0xC0 != 0x80 and field < FIELDS:  # the later bytes of a character take no room
            place += 1
            field += place == FIELD_ENDS[field]
        if not is_blank(at[0]):
            if field == FIELDS or place < FIELD_STARTS[field]:
                return 0
            if field != filled:
                words[count].span.first, filled = at, field
                count += 1
            words[count - 1].span.size = at + 1 - words[count - 1].span.first
        at += 1
    for field in range(count, count + PADDING):
        words[field].span = Span(line.end, 0)
    return count


cdef object unexpected(str what, Span word):
    found = quote(spelling(word)) if word.size else "the end of the line"
    return Malformed(f"expected {what}, found {found}")


cdef inline double number_in(Span word, bint may_be_infinite) except? -1:
    cdef Number number = Number(0, NULL)
    if parse(word.first, False, &number) == word.first + word.size:
        return number.value
    spelled = spelling(word).lower()
    if may_be_infinite and spelled[spelled[:1] in b"+-":] in (b"inf", b"infinity"):
        return -INFINITY if word.first[0] == c"-" else INFINITY
    raise unexpected("a finite number", word)


@cython.final
cdef class MpsLines:
    """A line that is refused in one form is tried in the other, so it must change nothing."""

    cdef public bytes objective_name
    cdef readonly Names row_names, column_names
    cdef readonly int32_t objective  # its place among the rows, or INT32_MAX
    cdef readonly int64_t repeats  # of an entry, with the same number
    cdef int64_t column_start
    cdef bytes text
    cdef object is_header
    cdef Section section
    cdef Growing words, rows, columns
    cdef Word[FIELDS + PADDING] fields
    cdef Word* word  # of the current line, in the form that is being tried
    cdef Py_ssize_t count
    cdef Lines entries
    cdef Span column, set_name
    cdef bint is_marking, prefers_fixed

    def __cinit__(self, bytes text not None, is_header):
        self.text, self.is_header, self.objective_name = text, is_header, b""
        self.row_names, self.column_names, self.entries = Names(), Names(), Lines()
        self.rows, self.columns = Growing(ROW), Growing(COLUMN)
        self.words = Growing(np.dtype((np.void, sizeof(Word))))
        self.objective = INT32_MAX

    def read_section(self, bytes name, Py_ssize_t position):
        """Reads lines from `position` on, and returns where the next header starts."""
        cdef const char* first = self.text
        cdef const char* at = first + min(position, len(self.text))
        cdef Line[BATCH] batch
        cdef Line* line
        cdef int64_t steps = 0
        cdef int k
        self.section, self.set_name.size = <Section><int>SECTIONS.index(name), 0
        while at[0]:
            self.words.size = 0
            for k in range(BATCH):
                self._split(at, &batch[k])
                at = batch[k].end + (batch[k].end[0] != 0)
            for k in range(BATCH):
                take_turns(&steps)
                line = &batch[k]
                if not line.count or line.first[0] == c"*":
                    continue
                if may_be_header(line) and self.is_header(line.first[:line.end - line.first]):
                    return line.first - first
                try:
                    self._read_in_either_form(line)
                except Malformed as error:
                    raise fault(self.text, line.first - first, str(error)) from None
        return at - first

    def finished(self):
        """The rows, the columns, and the matrix without the objective's row."""
        if self.columns.size:
            self.entries.close()
        by_columns = self.entries.finished(self.rows.size - (self.objective != INT32_MAX))
        return self.rows.finished(), self.columns.finished(), by_columns.T

    cdef inline int _split(self, const char* at, Line* line) except -1:
        cdef const char* end
        line.first, line.start = at, self.words.size
        at = after_spaces(at)
        while not ends_line(at[0]):
            end = after_word(at)
            (<Word*>push(self.words)).span = Span(at, end - at)
            at = after_spaces(end)
        line.end, line.count = at, self.words.size - line.start
        for _ in range(PADDING):
            (<Word*>push(self.words)).span = Span(at, 0)
        cdef Word* word = <Word*>self.words.data + line.start
        if self.section == BOUNDS:
            expect(self.column_names, word[2].span)
            return 0
        expect(self.row_names, word[1].span)
        if line.count > 3:
            expect(self.row_names, word[3].span)
        if self.section == COLUMNS:
            expect(self.column_names, word[0].span)
        return 0

    cdef inline int _read_in_either_form(self, Line* line) except -1:
        """Where both forms fail, the fault is the free one's."""
        if self.prefers_fixed and self._reads_as_fixed(line):
            return 0
        self.word, self.count = <Word*>self.words.data + line.start, line.count
        try:
            self._read_line()
        except _Repeated:
            raise
        except Malformed:
            if self.word[0].span.first[0] == c"*" or spelling(self.word[0].span) == b"$":
                return 0  # an indented comment
            if not self._reads_as_fixed(line):
                raise
            self.prefers_fixed = True
        return 0

    cdef bint _reads_as_fixed(self, Line* line) except -1:
        self.word, self.count = &self.fields[0], split_in_fields(line, &self.fields[0])
        if not self.count:
            return False
        try:
            self._read_line()
        except _Repeated:
            raise
        except Malformed:
            return False
        return True

    cdef inline int _read_line(self) except -1:
        if self.section == COLUMNS:
            return self._read_entries()
        if self.section == ROWS:
            return self._read_row()
        return self._read_bound() if self.section == BOUNDS else self._read_sides()

    cdef int _read_row(self) except -1:
        cdef Span code = self.word[0].span, name = self.word[1].span
        cdef char relation = code.first[0] & ~32 if code.size == 1 else 0
        if relation not in b"NLGE" or not name.size or not is_over(self.word[2].span):
            code.size = self.word[self.count].span.first - code.first
            raise unexpected("N, L, G or E and a name", code)
        if find(self.row_names, name) != NULL:
            raise Malformed(f"expected a new row, found {quote(spelling(name))} again")
        cdef bint is_named = self.objective_name and spelling(name) == self.objective_name
        if is_named and relation != c"N":
            raise Malformed(f"OBJNAME names {quote(spelling(name))}, which is not an N row")
        cdef int32_t index = self.row_names.add(name).index
        (<Row*>push(self.rows))[0] = Row(NAN, NAN, relation)
        if relation == c"N" and (is_named or not self.objective_name):
            self.objective = min(self.objective, index)
        return 0

    cdef inline Py_ssize_t _find_pairs(self, Py_ssize_t start, bint may_be_infinite) except -1:
        """Looks up each row and number from that word on. Returns the word after the last."""
        cdef Py_ssize_t k = start
        while k == start or k < self.count:
            self.word[k].row = find(self.row_names, self.word[k].span)
            if self.word[k].row == NULL:
                if k > start and is_over(self.word[k].span):
                    break
                raise unexpected("a row that ROWS defines", self.word[k].span)
            self.word[k].value = number_in(self.word[k + 1].span, may_be_infinite)
            k += 2
        return k

    cdef int _read_entries(self) except -1:
        cdef Span name = self.word[0].span
        if self.count > 2 and self._is_marker(self.word[1].span):
            return self._read_marker()
        cdef Py_ssize_t end = self._find_pairs(1, False), k
        cdef double earlier
        if not are_equal(name, self.column):
            if find(self.column_names, name) != NULL:
                raise Malformed(
                    f"expected the lines of column {quote(spelling(name))} to be together"
                )
            if self.columns.size:
                self.entries.close()
            self.column_names.add(name)
            (<Column*>push(self.columns))[0] = Column(0, NAN, NAN, self.is_marking)
            self.column, self.column_start = name, self.entries.indices.size
        for k in range(1, end, 2):
            if self.word[k].value == 0:
                continue
            earlier = self._enter(self.word[k].row, self.word[k].value)
            if earlier and earlier != self.word[k].value:
                raise self._repeated(f"in column {quote(spelling(name))}", k)
            self.repeats += earlier != 0
        return 0

    cdef inline double _enter(self, Slot* row, double value) except? -1:
        """Gives the current column this entry, unless it has one in the row. Returns that, or 0."""
        cdef Column* column = <Column*>self.columns.data + self.columns.size - 1
        if row.index == self.objective:
            value, column.cost = column.cost, column.cost or value
            return value
        # A row's mark is the place of its last entry in that entry's column.
        cdef int32_t index = row.index - (row.index > self.objective)
        cdef int64_t place = self.column_start + row.mark, size = self.entries.indices.size
        if 0 <= row.mark and place < size and (<int32_t*>self.entries.indices.data)[place] == index:
            return (<double*>self.entries.values.data)[place]
        row.mark = <int32_t>(size - self.column_start)
        return add_entry(self.entries, index, value)

    cdef object _repeated(self, str where, Py_ssize_t k):
        row = quote(spelling(self.word[k].span))
        return _Repeated(f"expected one number for row {row} {where}, found a duplicate")

    cdef inline bint _is_marker(self, Span word) except -1:
        return (
            (word.first[0] in b"'\"" or (word.size == 6 and is_code(Span(word.first, 2), b"MA")))
            and spelling(word).strip(b"'\"").upper() == b"MARKER"
            and find(self.row_names, word) == NULL
        )

    cdef int _read_marker(self) except -1:
        marker = spelling(self.word[2].span).strip(b"'\"").upper()
        due = b"INTEND" if self.is_marking else b"INTORG"
        if b"SOSORG" in marker + spelling(self.word[3].span):
            raise OutsideOurClass("a marker in COLUMNS opens a special ordered set")
        if marker != due:
            raise Malformed(f"expected the marker {quote(due)}, found {quote(marker)}")
        self.is_marking = not self.is_marking
        return 0

    cdef int _require_one_set(self, Span name) except -1:
        if self.set_name.size and not are_equal(name, self.set_name):
            raise Malformed(
                f"expected one set in {SECTIONS[self.section].decode()}, found "
                f"{quote(spelling(name))} after {quote(spelling(self.set_name))}; "
                "keep the one that is meant"
            )
        self.set_name = name
        return 0

    cdef int _read_sides(self) except -1:
        """A line of RHS or RANGES, whose set may have no name."""
        cdef bint is_named = find(self.row_names, self.word[0].span) == NULL or (
            self.count % 2 and (self.count == 1 or find(self.row_names, self.word[1].span) != NULL)
        )
        cdef Py_ssize_t end = self._find_pairs(is_named, True), k
        cdef Row* row
        cdef double* number
        if is_named:
            self._require_one_set(self.word[0].span)
        for k in range(is_named, end, 2):
            row = &(<Row*>self.rows.data)[self.word[k].row.index]
            if self.section == RANGES and row.relation == c"N":
                raise Malformed("expected a range on a constraint, found one on an N row")
            number = &row.side if self.section == RHS else &row.range
            if not isnan(number[0]):
                raise self._repeated(f"in {SECTIONS[self.section].decode()}", k)
            number[0] = self.word[k].value
        return 0

    cdef int _read_bound(self) except -1:
        cdef Span code = self.word[0].span
        cdef bint is_whole = is_code(code, b"LI") or is_code(code, b"UI") or is_code(code, b"BV")
        cdef bint is_semi = is_code(code, b"SC") or is_code(code, b"SI")
        cdef bint sets_lower = is_code(code, b"LO") or is_code(code, b"LI") or is_code(code, b"FX")
        cdef bint sets_upper = is_code(code, b"UP") or is_code(code, b"UI") or is_code(code, b"FX")
        cdef bint is_valued = sets_lower or sets_upper or is_semi
        cdef double lower = NAN, upper = NAN, value
        if is_code(code, b"BV"):
            lower, upper = 0, 1
        if is_code(code, b"MI") or is_code(code, b"FR"):
            lower = -INFINITY
        if is_code(code, b"PL") or is_code(code, b"FR"):
            upper = INFINITY
        if not is_valued and isnan(lower) and isnan(upper):
            raise unexpected("a type of bound such as UP or LO", code)

        cdef bint is_named = find(self.column_names, self.word[1].span) == NULL or (
            self.word[2 + is_valued].span.size
            and find(self.column_names, self.word[2].span) != NULL
        )
        cdef Word* field = &self.word[1 + is_named]
        cdef Slot* slot = find(self.column_names, field[0].span)
        if slot == NULL:
            raise unexpected("a column that COLUMNS defines", field[0].span)
        if is_semi:
            raise OutsideOurClass(f"column {quote(spelling(field[0].span))} is semi-continuous")
        if is_valued or not is_over(field[1].span):  # some writers give a number that means nothing
            value = number_in(field[1].span, True)
            if not is_over(field[2].span):
                raise unexpected("the end of the line", field[2].span)
            lower, upper = value if sets_lower else lower, value if sets_upper else upper
        if is_named:
            self._require_one_set(self.word[1].span)
        cdef Column* column = &(<Column*>self.columns.data)[slot.index]
        column.lower, column.upper = (
            one_bound(column.lower, lower, field[0].span),
            one_bound(column.upper, upper, field[0].span),
        )
        column.is_whole |= is_whole
        return 0


cdef inline double one_bound(double earlier, double later, Span column) except? -1:
    """Of two bounds on one side, some solvers keep the first and some the last."""
    if earlier < later or earlier > later:
        raise Malformed(
            f"expected one bound on each side of {quote(spelling(column))}, "
            f"found {later:g} after {earlier:g}"
        )
    return earlier if isnan(later) else later
