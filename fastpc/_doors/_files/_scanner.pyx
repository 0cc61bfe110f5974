"""The inner loops of the text readers. They find what is wrong; their callers say it.

Text is bytes with "\\n" line ends. Python ends every bytes object with a NUL, and the text holds no
other, so that byte stops each loop. The scans fill a caller's buffer and return, which bounds the
time between checks for Ctrl-C.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod
from libc.string cimport strchr

cdef enum:
    LONGEST_NUMBER = 512
    EXACT_POWERS = 22

cdef double[EXACT_POWERS + 1] POWERS_OF_TEN
POWERS_OF_TEN[:] = [float(10 ** <object>power) for power in range(EXACT_POWERS + 1)]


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
    while not ends_word(at[0]):
        at += 1
    return at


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
    Py_ssize_t margin,
    double[:, ::1] rows,
    int64_t[:, ::1] labels,
    int64_t[:, ::1] marks,
):
    """Reads lines of non-negative numbers until `rows` is full, the text ends or a cell is wrong.

    Lines start with `margin` empty cells, then with a label unless `labels`, which gets their
    spans, is None. marks[is a comma, could group thousands] gets the position of a number with
    such a decimal mark. Returns the count of rows, the position reached, and the column that is
    wrong there or None: -1 is what precedes the numbers, and the width what follows them.
    """
    cdef const char* first = text
    cdef const char* at = first + position
    cdef const char* end
    cdef Py_ssize_t row = 0, column = 0, width = rows.shape[1]
    cdef bint labelled = labels is not None, wrong = False, quoted, grouping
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
            if labelled:
                end = after_label(at, separator)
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
            at = after_empty_cells(at, separator)
            if not ends_line(at[0]):
                break
            wrong = False
            row += 1
    return row, at - first, column if wrong else None


def skip_plain_entries(
    bytes text not None,
    Py_ssize_t position,
    dict rows not None,
    dict columns not None,
    set keywords not None,
    double tiny,
):
    """Passes the MPS lines that give a column one or two numbers, none tiny, in known rows.

    The column must be the last of `columns`, or be new and no keyword; then it is added.
    """
    cdef const char* first = text
    cdef const char* at
    cdef const char* end
    cdef Number number = Number(0, NULL)
    cdef int pairs
    cdef bytes column, current = next(reversed(columns), b"")
    if current.upper() in keywords:
        return position
    while True:
        at = after_blanks(first + position)
        end = after_word(at)
        column = at[:end - at]
        if at[0] == c"*":
            return position
        at = after_blanks(end)
        pairs = 0
        while not ends_line(at[0]):
            end = after_word(at)
            if at[:end - at] not in rows:
                return position
            end = parse(after_blanks(end), False, &number)
            if end == NULL or not ends_word(end[0]) or 0 < abs(number.value) <= tiny:
                return position
            at = after_blanks(end)
            pairs += 1
        if not 1 <= pairs <= 2 or at[0] == 0:
            return position
        if column != current:
            if column in columns or column.upper() in keywords:
                return position
            current, columns[column] = column, None
            PyErr_CheckSignals()
        position = at + 1 - first
