"""The inner loops of the readers of numbers and tables. Their callers say what they find wrong.

The scans fill a caller's buffer and return, which bounds the time between checks for Ctrl-C.
"""

from libc.math cimport NAN
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport strchr

from fastpc._doors._files._text cimport (
    Number, after_blanks, ends_line, ends_word, is_blank, is_digit, parse
)


def scan_numbers(
    bytes text not None, Py_ssize_t position, char comment, double[::1] values, uint8_t[::1] leads
):
    """Reads numbers until `values` is full, the text ends or a word is not a number.

    `leads` says of each whether it is the first of its line. Returns their count, and the position
    of the next word.
    """
    cdef const char* first = text
    cdef const char* at = first + position
    cdef const char* end = at
    cdef Py_ssize_t count = 0
    cdef Number number = Number(0, NULL)
    while end > first and is_blank((end - 1)[0]):
        end -= 1
    cdef bint leading = end == first or (end - 1)[0] == c"\n"
    with nogil:
        while at[0]:
            if ends_word(at[0]):
                leading |= at[0] == c"\n"
                at += 1
            elif leading and at[0] == comment:
                while not ends_line(at[0]):
                    at += 1
            else:
                end = parse(at, False, &number)
                if count == values.shape[0] or end == NULL or not ends_word(end[0]):
                    break
                values[count] = number.value
                leads[count] = leading
                count += 1
                leading = False
                at = end
    return count, at - first


def find_lists(const double[::1] values, Py_ssize_t index, Py_ssize_t gap, int64_t[::1] heads):
    """Follows lists that are each `gap` numbers, a count and that many more, from `index` on.

    `heads` gets the index of each count. Returns how many lists are whole, and where they end.
    """
    cdef Py_ssize_t found = 0, size = values.shape[0]
    cdef double count
    with nogil:
        while found < heads.shape[0] and index + gap < size:
            count = values[index + gap]
            if not 0 <= count < size - index - gap or count != <int64_t>count:
                break
            heads[found] = index + gap
            index += gap + 1 + <Py_ssize_t>count
            found += 1
    return found, index


cdef inline const char* after_label(const char* at, char separator) noexcept nogil:
    cdef const char* closing
    while at[0] == c'"':  # a doubled quote closes one quoted part and opens the next
        closing = strchr(at + 1, c'"')
        if closing == NULL:
            return NULL
        at = closing + 1
    while at[0] != separator and not ends_line(at[0]):
        at += 1
    return at


cdef inline const char* after_empty_cells(const char* at, char separator) noexcept nogil:
    while at[0] == separator or is_blank(at[0]) or (at[0] == c'"' and at[1] == c'"'):
        at += 1 + (at[0] == c'"')
    return at


cdef inline const char* after_letters(const char* at, const char* word) noexcept nogil:
    """The end of a lower-case word that stands here in either case, or NULL."""
    while word[0]:
        if (at[0] | 32) != word[0]:
            return NULL
        at, word = at + 1, word + 1
    return at


cdef inline const char* parse_truth(const char* at, Number* number) noexcept nogil:
    cdef const char* end = after_letters(at, b"true")
    number[0] = Number(end != NULL, NULL)
    return end if end != NULL else after_letters(at, b"false")


cdef inline const char* after_labels(
    const char* at, char separator, Py_ssize_t count
) noexcept nogil:
    """The end of the last of so many cells, or of the line. NULL if a quote is left open."""
    while True:
        at = after_label(after_blanks(at, 0 if separator == c" " else separator), separator)
        count -= 1
        if at == NULL or count == 0 or at[0] != separator:
            return at
        at += 1


cdef inline bint could_group_thousands(
    const char* first, const char* mark, const char* end
) noexcept nogil:
    return (
        1 <= mark - first <= 3
        and first[0] != c"0"
        and end - mark == 4
        and is_digit(mark[1])
        and is_digit(mark[2])
    )


def scan_table(
    bytes text not None,
    Py_ssize_t position,
    char separator,
    tuple around not None,
    Py_ssize_t loose,
    double[:, ::1] rows,
    int64_t[:, ::1] labels,
    int64_t[:, ::1] marks,
):
    """Reads lines of non-negative numbers until `rows` is full, the text ends or a cell is wrong.

    `around` counts the empty cells that start a line, the labels after them, and the labels after
    the numbers. `labels` gets the span of each of these two groups. If `loose` is positive, an
    empty cell is NaN, and a line may end that many numbers early. marks[is a comma, could group
    thousands] gets the position of a number with such a decimal mark.

    Returns the count of rows, the position reached, and the column that is wrong there or None:
    -1 is what precedes the numbers, and the width what follows them.
    """
    cdef const char* first = text
    cdef const char* at = first + position
    cdef const char* end
    cdef Py_ssize_t row = 0, column = 0, width = rows.shape[1]
    cdef Py_ssize_t margin = around[0], left = around[1], right = around[2]
    cdef bint wrong = False, quoted, grouping
    cdef char keep = 0 if separator == c" " else separator
    cdef Number number = Number(0, NULL)
    with nogil:
        while at[0] and row < rows.shape[0]:
            end = after_empty_cells(at, separator)
            if ends_line(end[0]):
                at = end + (end[0] != 0)
                continue
            wrong = True
            column = -margin - 1
            at = after_blanks(at, keep)
            while column < -1 and at[0] == separator:
                at = after_blanks(at + 1, keep)
                column += 1
            if column < -1:
                column = -1
                break
            if left:
                end = after_labels(at, separator, left)
                if end == NULL:
                    break
                labels[row, 0], labels[row, 1] = at - first, end - first
                at = end + (end[0] == separator)
            column = 0
            while column < width:
                if is_digit(at[0]) and at[1] == separator:  # nearly every cell of a 0/1 table
                    rows[row, column] = at[0] - c"0"
                    at += 2
                    column += 1
                    continue
                at = after_blanks(at, keep)
                quoted = at[0] == c'"'
                end = after_blanks(at + 1) if quoted else at
                end = parse(end, quoted or separator != c",", &number)
                if end == NULL:
                    end = after_blanks(at + 1) if quoted else at
                    if loose and (
                        end[0] == (c'"' if quoted else separator)
                        or (ends_line(end[0]) and column >= width - loose)
                    ):
                        number = Number(NAN, NULL)
                    else:
                        end = parse_truth(end, &number)
                if end == NULL or number.value < 0:
                    break
                if number.mark != NULL:
                    grouping = could_group_thousands(at + quoted, number.mark, end)
                    marks[<int>(number.mark[0] == c","), <int>grouping] = at + quoted - first
                if quoted:
                    end = after_blanks(end)
                    if end[0] != c'"':
                        break
                    end += 1
                end = after_blanks(end, separator)
                if end[0] != separator and not ends_line(end[0]):
                    break
                rows[row, column] = number.value
                at = end + (end[0] == separator)
                column += 1
            if column < width:
                break
            if right:
                end = after_labels(at, separator, right)
                if end == NULL:
                    break
                labels[row, 2], labels[row, 3] = at - first, end - first
                at = end
            at = after_empty_cells(at, separator)
            if not ends_line(at[0]):
                break
            wrong = False
            row += 1
    return row, at - first, column if wrong else None
