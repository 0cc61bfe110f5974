"""The search's view of a problem, and of the parts that fixing some variables leaves."""

from dataclasses import dataclass, replace

import numpy as np

from fastpc._engines._vertex._attempts import row_limits
from fastpc._matrix._matrix import COLUMNS, ROWS, Matrix, inner
from fastpc._problem._model import Model
from fastpc._problem._whole_bounds import whole_lower, whole_upper
from fastpc._reduce._faults import Infeasible
from fastpc._reduce._step import kept, taken
from fastpc._types import Floats, Indices, Mask

# What the search takes for rounding, relative to a limit. The verdict has the last word.
DUST = 1e-11


@dataclass
class Lattice:
    """`max profit·x` with `low <= M x <= high` and `0 <= x <= upper`, whole where `is_whole`.

    Its x is added to `base` on its `columns` of the `parent`, and `worth` is what the bases earn.
    """

    matrix: Matrix
    low: Floats
    high: Floats
    profit: Floats
    upper: Floats
    is_whole: Mask
    base: Floats
    worth: float = 0.0
    parent: "Lattice | None" = None
    rows: Indices | None = None
    columns: Indices | None = None

    @property
    def is_mixed(self) -> bool:
        return bool((self.low > 0).any() and (self.high < np.inf).any())

    def value(self, x: Floats) -> float:
        return self.worth + inner(self.matrix.team, self.profit, x)

    def gains(self, y: Floats) -> Floats:
        """The reduced profits."""
        return self.profit - self.matrix.product(COLUMNS, y)

    def model(self) -> Model:
        """Its relaxation, less its worth."""
        upper = self.upper if (self.upper < np.inf).any() else None
        return Model("mixed", self.matrix, self.high, self.profit, upper, at_least=self.low)

    def enough(self) -> Floats:
        """The most of each column that can be of use."""
        needed = np.ceil(self.matrix.quotients(COLUMNS, self.low) * (1 - DUST))
        return np.where(self.profit > 0, self.upper, np.minimum(needed, self.upper))

    def rounded(self, x: Floats, lean: float) -> Floats:
        """Where x has to be whole, it goes up if it is within `lean` of that, and else down."""
        return np.where(self.is_whole, np.floor(np.minimum(x + lean, self.upper)), x)

    def part(self, base: Floats, is_open: Mask | bool = True) -> "Lattice":
        """Where x is at least `base`, and equal to it unless it is open. May raise Infeasible."""
        load = self.matrix.product(ROWS, base)
        low, high = self.low - load, self.high - load
        low[low <= DUST * load] = 0
        if (high < -DUST * load).any():
            raise Infeasible("the fixed columns overload a row")
        high[high <= DUST * load] = 0
        low = np.minimum(low, high)
        upper = np.where(is_open, self.upper - base, 0.0)
        if (high < np.inf).any():
            fit = 1 / self.matrix.strongest(COLUMNS, 1 / np.maximum(high, 1e-200))[0]
            upper = np.minimum(upper, np.where(self.is_whole, np.floor(fit * (1 + DUST)), fit))
        is_useful = upper > 1e-80
        if (self.profit <= 0).any():
            is_useful &= (self.profit > 0) | (self.matrix.product(COLUMNS, low > 0) > 0)
        is_binding = low > 0
        if (is_capped := (high < np.inf) & ~is_binding).any():
            most = self.matrix.product(ROWS, np.where(is_useful, np.minimum(upper, 1e200), 0.0))
            is_binding |= is_capped & (most > high)
        rows, columns = kept(is_binding), kept(is_useful)
        return Lattice(
            self.matrix.select(rows, columns),
            taken(low, rows),
            taken(high, rows),
            taken(self.profit, columns),
            taken(upper, columns),
            taken(self.is_whole, columns),
            base,
            self.value(base),
            self,
            rows,
            columns,
        )

    def lift(self, x: Floats, to: "Lattice | None" = None) -> Floats:
        """As an x of that ancestor, or else of the caller's model."""
        if self is to:
            return x
        lifted = self.base.copy()
        lifted[slice(None) if self.columns is None else self.columns] += x
        return lifted if self.parent is None else self.parent.lift(lifted, to)

    def restrict(self, x: Floats) -> Floats:
        """An x of the parent, as the nearest of this one."""
        x = taken(x - self.base, self.columns)
        return np.minimum(np.maximum(x, 0, out=x), self.upper, out=x)

    def restrict_dual(self, y: Floats) -> Floats:
        return taken(y, self.rows)

    def with_margins(self, rows: Indices, margins: Floats) -> "Lattice":
        """A positive margin raises its row's `low`, and a negative one lowers its `high`."""
        low, high = self.low.copy(), self.high.copy()
        high[rows] = np.maximum(high[rows] + margins.clip(None, 0), low[rows])
        low[rows] = np.minimum(low[rows] + margins.clip(0), high[rows])
        return replace(self, low=low, high=high)


def lattice_of(model: Model, is_whole: Mask) -> Lattice:
    """Raises Infeasible if a variable has no whole value, or a row cannot hold at the bounds."""
    matrix = model.matrix.flipped() if model.kind == "covering" else model.matrix
    (low, high), size = row_limits(model), len(model.c)
    base = np.zeros(size) if model.lower is None else model.lower
    base = whole_lower(base, is_whole)
    upper = np.full(size, np.inf) if model.upper is None else model.upper
    upper = whole_upper(upper, is_whole) - base
    if (upper < 0).any():
        raise Infeasible(f"{model.label(model.side, int(upper.argmin()))} has no whole value")
    if base.any():
        load, doubt = matrix.product(ROWS, base), DUST * matrix.product(ROWS, abs(base))
        _refuse(model, load - doubt > high, "is violated even at the least whole values")
        low, high = np.where(low - load > doubt, low - load, 0.0), np.maximum(high - load, 0)
    if model.upper is not None and (upper + base != model.upper).any():
        most = matrix.product(ROWS, np.minimum(upper, 1e200))
        _refuse(model, most < low * (1 - DUST), "is not met even at the greatest whole values")
    return Lattice(matrix, np.maximum(low, 0), high, model.way * model.c, upper, is_whole, base)


def _refuse(model: Model, is_broken: Mask, fault: str) -> None:
    if is_broken.any():
        raise Infeasible(f"{model.label(1 - model.side, int(is_broken.argmax()))} {fault}")
