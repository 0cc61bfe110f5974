"""The chain of reductions from a model to its program."""

from fastpc._matrix._matrix import COLUMNS, ROWS
from fastpc._matrix._scan import extremes
from fastpc._model import Model
from fastpc._program import Program
from fastpc._reduce._faults import LARGEST, SMALLEST, UncoverableError, check_range, out_of_range
from fastpc._reduce._forcing import force_best_rows, force_needed_rows
from fastpc._reduce._step import Step
from fastpc._reduce._zeros import remove_zeros
from fastpc._types import Pair, PartialPair


class Reduction:
    """The program that is left of a model. Raises UncoverableError if it has no solution."""

    def __init__(self, model: Model) -> None:
        self._model = model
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

    def force_rows(self) -> None:
        """The reductions that only make the program easier."""
        if (upper := self.program.upper[ROWS]) is not None:
            self._take(force_needed_rows(self.program, upper))
        elif not self.program.is_bounded:
            self._take(force_best_rows(self.program))

    def lift(self, pair: Pair) -> Pair:
        """A feasible pair of the program, as one of the model."""
        for step in reversed(self._steps):
            pair = step.lift(pair)
        return pair

    def restrict(self, pair: PartialPair) -> PartialPair:
        """A starting point of the model, as one of the program."""
        for step in self._steps:
            pair = step.restrict(pair)
        return pair

    def label(self, side: int, index: int) -> str:
        """How a message refers to a line of the program."""
        return self._model.label(side, self._origin(side, index))

    def _origin(self, side: int, index: int) -> int:
        for step in reversed(self._steps):
            index = int(step.kept[side][index])
        return index

    def _take(self, reduced: tuple[Step, Program] | None) -> None:
        if reduced is not None:
            step, self.program = reduced
            self._steps.append(step)

    def _fault_of_reach(self, *, is_too_short: bool) -> Exception:
        is_empty, reach = self.program.matrix.lengths(COLUMNS) == 0, self.program.reach
        if is_empty.any():
            return UncoverableError(self._origin(COLUMNS, int(is_empty.argmax())), True)
        line = self.label(COLUMNS, int(reach.argmin() if is_too_short else reach.argmax()))
        return out_of_range(
            f"A is too {'large' if is_too_short else 'small'} in {line}: its largest entry of "
            f"A / {'b' if self._model.kind == 'packing' else 'c'} must lie"
        )
