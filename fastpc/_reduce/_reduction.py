"""The chain of reductions from a model to its program."""

from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._matrix._scan import extremes
from fastpc._problem._model import Model
from fastpc._reduce._faults import LARGEST, SMALLEST, check_range, out_of_range, uncoverable
from fastpc._reduce._forcing import force_best_rows, force_needed_rows
from fastpc._reduce._program import Program
from fastpc._reduce._shift import Shift
from fastpc._reduce._step import Step
from fastpc._reduce._zeros import remove_zeros
from fastpc._types import Floats, Pair, PartialPair


class Reduction:
    """The program that is left of a model. Raises NoOptimum if it has no solution.

    Pairs of the model are the caller's (y, x), and those of the program are by side.
    """

    def __init__(self, model: Model) -> None:
        self._shift = None if model.lower is None else Shift(model, model.lower, is_safe=True)
        self._model = model = model if self._shift is None else self._shift.model
        self._steps: list[Step] = []
        (least_b, most_b), (least_c, most_c) = extremes(model.b), extremes(model.c)
        if least_b < SMALLEST or least_c < SMALLEST or most_b > LARGEST or most_c > LARGEST:
            check_range("b", model.b)
            check_range("c", model.c)
        if model.upper is None and least_b > 0 and least_c > 0:
            target = model.by_side(model.b, model.c)
            self.program = Program(model.matrix, target, (None, None), 0.0, model.margin)
        else:
            self._take(remove_zeros(model))
        least, most = extremes(self.program.reach)
        if least < SMALLEST or most > LARGEST:
            raise self._fault_of_reach(is_too_short=least < SMALLEST)

    @property
    def is_identity(self) -> bool:
        """Whether the program is the caller's own problem, entry for entry."""
        return self._shift is None and not self._steps

    def force_rows(self) -> None:
        """The reductions that only make the program easier. They hold for the relaxation alone."""
        if (upper := self.program.upper[ROWS]) is not None:
            self._take(force_needed_rows(self.program, upper))
        elif not self.program.is_bounded:
            self._take(force_best_rows(self.program))

    def lift(self, pair: Pair) -> Pair:
        """A feasible pair of the program, as one of the model."""
        for step in reversed(self._steps):
            pair = step.lift(pair)
        y, x = self._model.by_side(*pair)
        return y, x if self._shift is None else self._shift.lift(x)

    def restrict(self, y: Floats | None, x: Floats | None) -> PartialPair:
        """A starting point of the model, as one of the program."""
        if self._shift is not None and x is not None:
            x = self._shift.restrict(x)
        pair = self._model.by_side(y, x)
        for step in self._steps:
            pair = step.restrict(pair)
        return pair

    def label(self, side: int, index: int) -> str:
        """How a message refers to a line of the program."""
        return self._model.label(side, self._origin(side, index))

    def _origin(self, side: int, index: int) -> int:
        for step in reversed(self._steps):
            if (lines := step.kept[side]) is not None:
                index = int(lines[index])
        return index

    def _take(self, reduced: tuple[Step, Program] | None) -> None:
        if reduced is not None:
            step, self.program = reduced
            self._steps.append(step)

    def _fault_of_reach(self, *, is_too_short: bool) -> Exception:
        is_empty, reach = self.program.matrix.lengths(COLUMNS) == 0, self.program.reach
        if is_empty.any():
            column = self._origin(COLUMNS, int(is_empty.argmax()))
            return uncoverable(self._model, column, is_empty=True)
        line = self.label(COLUMNS, int(reach.argmin() if is_too_short else reach.argmax()))
        return out_of_range(
            f"A is too {'large' if is_too_short else 'small'} in {line}: its largest entry of "
            f"A / {'b' if self._model.kind == 'packing' else 'c'} must lie"
        )
