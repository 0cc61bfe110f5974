from fastpc._matrix._lines cimport Lines


cdef class Storage:
    cdef Lines lines
    cdef readonly object start, index, value  # the arrays behind `lines`
