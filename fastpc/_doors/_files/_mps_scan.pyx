from cpython.exc cimport PyErr_CheckSignals

from fastpc._doors._files._text cimport Number, after_blanks, after_word, ends_line, ends_word, parse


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
