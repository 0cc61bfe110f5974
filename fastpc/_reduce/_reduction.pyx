"""The chain of reductions from a model to its program."""

import numpy as np

from fastpc._matrix._matrix cimport COLUMNS, ROWS
from fastpc._matrix._scan cimport extremes

from fastpc._reduce import _faults, _forcing
from fastpc._reduce._mixed import MixedStep
from fastpc._reduce._shift import Shift
from fastpc._reduce._zeros import remove_zeros

cdef double SMALLEST = _faults.SMALLEST, LARGEST = _faults.LARGEST
cdef double WORTHWHILE_NONZEROS = _forcing.WORTHWHILE_NONZEROS


cdef class Reduction:
    """The program that is left of a model. Raises NoOptimum if it has no solution.

    Pairs of the model are the caller's (y, x), and those of the program are by side.
    """

    def __init__(self, Model model, *, bint is_lenient=False):
        """With `is_lenient`, a mixed row that is out of reach asks only for what can be had."""
        if model.lower is not None:
            self.shift = Shift(model, model.lower, is_safe=True)
            model = self.shift.model
        if model.is_mixed:
            self.mixed = MixedStep(model, is_lenient)
            model = self.mixed.model
        self.model, self.steps = model, []
        if model.is_mixed:
            target = np.where(model.at_least > 0, model.at_least, model.b), model.c
            self.program = Program(
                model.matrix, target, (None, model.upper), 0.0, model.margin, model.dual_range()
            )
        elif not model.matrix.team.any(has_zeros(model)) and model.upper is None:
            target = model.by_side(model.b, model.c)
            self.program = Program(model.matrix, target, (None, None), 0.0, model.margin)
        else:
            self.take(remove_zeros(model))
        least, most = extremes(self.program.reach)
        if model.matrix.team.any(least < SMALLEST or most > LARGEST):
            is_empty = self.program.matrix.are_empty(COLUMNS)
            if least < SMALLEST or most > LARGEST:
                raise self.fault_of_reach(is_empty, least < SMALLEST)

    cdef bint is_identity(self) noexcept:
        """Whether the program is the caller's own problem, entry for entry."""
        return self.shift is None and self.mixed is None and not self.steps

    cdef int force_rows(self) except -1:
        """The reductions that only make the program easier."""
        if self.program.is_mixed:
            return 0
        if (upper := self.program.upper[ROWS]) is not None:
            self.take(_forcing.force_needed_rows(self.program, upper))
        elif not self.program.is_bounded and self.program.matrix.nonzeros >= WORTHWHILE_NONZEROS:
            self.take(_forcing.force_best_rows(self.program))
        return 0

    cdef tuple lift(self, y, x):
        """A feasible pair of the program, as one of the model."""
        for step in reversed(self.steps):
            y, x = step.lift((y, x))
        y, x = self.model.by_side(y, x)
        if self.mixed is not None:
            y, x = self.mixed.lift(y, x)
        return y, x if self.shift is None else self.shift.lift(x)

    cdef lift_ray(self, y):
        return self.mixed.lift_dual(y, 0.0)

    cdef tuple restrict(self, y, x):
        """A starting point of the model, as one of the program. Either side may be None."""
        if self.shift is not None and x is not None:
            x = self.shift.restrict(x)
        if self.mixed is not None:
            y, x = self.mixed.restrict(y, x)
        cdef tuple pair = self.model.by_side(y, x)
        for step in self.steps:
            pair = step.restrict(pair)
        return pair

    cdef int take(self, reduced) except -1:
        if reduced is not None:
            step, self.program = reduced
            self.steps.append(step)
        return 0

    def label(self, side, index):
        """How a message refers to a line of the program."""
        return self.model.label(side, self.origin(side, index))

    def origin(self, side, index):
        for step in reversed(self.steps):
            if (lines := step.kept[side]) is not None:
                index = int(lines[index])
        return index

    def fault_of_reach(self, is_empty, is_too_short):
        reach = self.program.reach
        if is_empty.any():
            column = self.origin(COLUMNS, int(is_empty.argmax()))
            return _faults.uncoverable(self.model, column, is_empty=True)
        line = self.label(COLUMNS, int(reach.argmin() if is_too_short else reach.argmax()))
        return _faults.out_of_range(
            f"A is too {'large' if is_too_short else 'small'} in {line}: its largest entry of "
            f"A / {'c' if self.model.kind == 'covering' else 'b'} must lie"
        )


cdef bint has_zeros(Model model) except -1:
    """In b or c, whose range is checked on the way."""
    least_b, most_b = extremes(model.b)
    least_c, most_c = extremes(model.c)
    if least_b < SMALLEST or least_c < SMALLEST or most_b > LARGEST or most_c > LARGEST:
        _faults.check_range("b", model.b)
        _faults.check_range("c", model.c)
    return least_b == 0 or least_c == 0
