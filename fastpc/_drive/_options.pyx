"""The options of a solve, checked once."""

from numbers import Integral, Real

import numpy as np

from libc.math cimport INFINITY

from fastpc._drive._keywords import SolveOptions
from fastpc._problem._validate import starting_vector

METHODS = ("auto", "pdhg", "coupling")


cdef class Options:
    """`x0` and `y0` are checked later, against the problem's shape."""

    def __init__(self, dict given not None):
        self.eps, self.time_limit, self.method, self.seed = 0.01, INFINITY, "auto", 0
        for name, value in given.items():
            self.take(name, value)

    cdef int take(self, str name, given) except -1:
        if name == "eps":
            self.eps = share(name, given)
            if self.eps == INFINITY:
                raise ValueError("eps must be finite")
        elif name == "tolerance":
            self.tolerance = None if given is None else share(name, given)
        elif name == "time_limit":
            self.time_limit = INFINITY if given is None else non_negative(name, given)
        elif name == "method":
            if not isinstance(given, str) or given not in METHODS:
                raise ValueError(f"method must be 'auto', 'pdhg' or 'coupling', not {given!r}")
            self.method = METHODS[METHODS.index(given)]
        elif name == "x0":
            self.x0 = given
        elif name == "y0":
            self.y0 = given
        elif name == "seed":
            given = 0 if given is None else given
            is_generator = type(given) is not int and isinstance(given, np.random.Generator)
            self.seed = given if is_generator else whole(name, given, least=0)
        elif name == "threads":
            self.threads = None if given is None else whole(name, given, least=1)
        elif name == "callback":
            if given is not None and not callable(given):
                raise TypeError(f"callback must be callable, not {type(given).__name__}")
            self.callback = given
        elif name == "integer":
            if not isinstance(given, (bool, np.bool_)):
                raise TypeError(f"integer must be True or False, not {type(given).__name__}")
            self.integer = given
        elif name == "progress":
            self.progress = bool(given)
        else:
            known = ", ".join(SolveOptions.__annotations__)
            raise TypeError(f"unknown option {name!r}; the options are {known}")
        return 0

    def keep_rows(self, rows, size):
        """For a packing problem of `size` rows, of which only these are solved."""
        if self.y0 is not None:
            self.y0 = starting_vector("y0", self.y0, size)[rows]

    def draw_seed(self):
        """64 bits. A generator is advanced only when an engine needs them."""
        if isinstance(self.seed, int):
            return self.seed % 2**64
        return int(self.seed.integers(2**64, dtype=np.uint64))


cpdef double non_negative(str name, given) except -1:
    if not isinstance(given, float) and (isinstance(given, bool) or not isinstance(given, Real)):
        raise TypeError(f"{name} must be a number, not {type(given).__name__}")
    cdef double value = given
    if not value >= 0:
        raise ValueError(f"{name} must be at least 0, not {given}")
    return value


def share(str name, given):
    """A number that is not negative, which may be written as "1%"."""
    if isinstance(given, str):
        text = given.strip()
        try:
            given = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        except ValueError:
            raise ValueError(
                f"{name} must be a number such as 0.01 or '1%', not {given!r}"
            ) from None
    return non_negative(name, given)


def whole(name, given, *, least):
    if type(given) is not int and (isinstance(given, bool) or not isinstance(given, Integral)):
        raise TypeError(f"{name} must be an integer, not {type(given).__name__}")
    if given < least:
        raise ValueError(f"{name} must be at least {least}, not {given}")
    return int(given)
