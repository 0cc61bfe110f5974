"""A packing or covering LP with its names, sense and offset, and how to solve one."""

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

import numpy as np
import scipy.sparse as sp

from fastpc._api import solve_covering, solve_packing
from fastpc._options import VERTEX_EPS, VERTEX_TOLERANCE
from fastpc._result import Progress, Result, Stats, Status, restated
from fastpc._types import Floats, Kind
from fastpc._validate import real_array, sound

Sense = Literal["min", "max"]

NATURAL_SENSE: dict[Kind, Sense] = {"packing": "max", "covering": "min"}
# A row that can only be met at the bounds holds to this relative error, as a vertex's rows do.
TOLERANCE = VERTEX_TOLERANCE


@dataclass(frozen=True, repr=False, eq=False)
class Problem:
    """`A x <= b` (packing) or `A x >= b` (covering), with `lower <= x <= upper`.

    `A` and `c` are non-negative. So is `b`, unless lower bounds are negative or a packing row
    is infeasible. `upper` is None without finite upper bounds, and `lower` when all are zero.
    The objective is `offset + c·x` in the kind's natural sense ("max" for packing, "min" for
    covering) and `offset - c·x` in the other. `notes` say how a file was interpreted.
    """

    __module__ = "fastpc"  # pickles name the class by its public path

    kind: Kind
    A: Any
    b: Floats
    c: Floats
    upper: Floats | None = None
    _: KW_ONLY
    lower: Floats | None = None
    row_names: Sequence[str] | None = None
    column_names: Sequence[str] | None = None
    offset: float = 0.0
    sense: Sense | None = None
    name: str = ""
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.kind not in NATURAL_SENSE:
            raise ValueError(f"kind must be 'packing' or 'covering', not {self.kind!r}")
        if self.sense is None:
            object.__setattr__(self, "sense", NATURAL_SENSE[self.kind])
        if self.sense not in ("min", "max"):
            raise ValueError(f"sense must be 'min' or 'max', not {self.sense!r}")
        if not np.isfinite(self.offset):
            raise ValueError(f"offset must be finite, not {self.offset}")
        if not sp.issparse(self.A):
            object.__setattr__(self, "A", real_array("A", self.A))
        if self.A.ndim != 2:
            raise ValueError(f"A must have 2 dimensions, not {self.A.ndim}")
        m, n = self.A.shape
        for field, size in (("b", m), ("c", n), ("upper", n), ("lower", n)):
            given = getattr(self, field)
            if given is not None or field in ("b", "c"):
                object.__setattr__(self, field, _vector(field, given, size))
        for field, size in (("row_names", m), ("column_names", n)):
            names = getattr(self, field)
            if names is not None and len(names) != size:
                raise ValueError(f"{field} has {len(names)} names where A needs {size}")

    @property
    def sign(self) -> float:
        """The objective is `offset + sign * c·x`."""
        return 1.0 if self.sense == NATURAL_SENSE[self.kind] else -1.0

    @property
    def has_constant(self) -> bool:
        """Whether the objective has a part that the gap leaves out: the offset or `c·lower`."""
        return bool(self.offset or (self.lower is not None and self.c @ self.lower))

    @property
    def nonzeros(self) -> int:
        """The number of nonzero entries of `A`."""
        return int(np.count_nonzero(sound("A", self.A).data if sp.issparse(self.A) else self.A))

    def __repr__(self) -> str:
        m, n = self.A.shape
        name = f"name={self.name!r}, " if self.name else ""
        return f"Problem({name}kind={self.kind!r}, rows={m}, columns={n}, nonzeros={self.nonzeros})"


def solve(problem: Problem, **options: Any) -> Result:
    """Solves `problem`, with the options of `solve_packing` and `solve_covering`.

    `x` is in the problem's own variables, and `objective` and `bound` are in its own sense and
    include its offset. `gap` leaves out the constant part of the objective, which is the offset
    and `c·lower`: a constant can make any relative gap look large or small.
    """
    if not isinstance(problem, Problem):
        raise TypeError(
            f"solve takes a Problem, such as fastpc.read returns, not {type(problem).__name__}"
        )
    A, b, lower, upper = problem.A, problem.b, problem.lower, problem.upper
    if lower is not None:
        if not np.isfinite(lower).all():
            raise ValueError(f"lower[{np.argmin(np.isfinite(lower))}] must be finite")
        b = b - (sound("A", A) if sp.issparse(A) else A) @ lower
        upper = None if upper is None else upper - lower
        if np.shape(options.get("x0", 0)) == lower.shape:
            options["x0"] = np.maximum(options["x0"] - lower, 0.0)
    if cause := _contradiction(problem, b, upper):
        return _infeasible(problem, cause)

    if callable(callback := options.get("callback")):
        options["callback"] = lambda progress: callback(_restate(problem, progress))
    solver = solve_packing if problem.kind == "packing" else solve_covering
    try:
        return restated(
            lambda: solver(
                A, _right_hand_side(problem, b, upper), problem.c, upper=upper, **options
            ),
            lambda result: _finish(problem, b, options, result),
        )
    except ValueError as error:
        if str(error).startswith("method="):  # an engine's refusal of one column
            error.args = (_with_name(problem, str(error)),)
        raise


def label(what: str, names: Sequence[str] | None, index: int) -> str:
    """How messages refer to a row or column: by name if it has one, else by 0-based position."""
    name = str(index if names is None else names[index])
    return f"{what} {name}" if name.isdecimal() else f"{what} {name!r}"


def _vector(field: str, given: Any, size: int) -> Floats:
    vector = real_array(field, 1.0 if given is None else given).astype(np.float64, copy=False)
    if vector.ndim == 0:
        return np.full(size, vector)
    if vector.shape != (size,):
        raise ValueError(f"{field} has shape {vector.shape} where A needs ({size},)")
    return vector


def _contradiction(problem: Problem, room: Floats, span: Floats | None) -> str | None:
    """What rules out even `x = lower`, given `b - A·lower` and `upper - lower`."""
    if span is not None and (crossed := span < 0).any():
        column = label("column", problem.column_names, int(crossed.argmax()))
        return f"the lower bound of {column} is above its upper bound"
    if problem.kind == "packing" and (room < 0).any():
        used = 0.0 if problem.lower is None else problem.A @ np.abs(problem.lower)
        if (overloaded := room < -TOLERANCE * used).any():
            row = label("row", problem.row_names, int(overloaded.argmax()))
            return f"{row} is violated even with every variable at its lower bound"
    return None


def _right_hand_side(problem: Problem, room: Floats, span: Floats | None) -> Floats:
    """`room`, without what `lower` more than meets or what only rounding puts out of reach."""
    if problem.kind == "covering" and problem.lower is not None and span is not None:
        bounded = np.isfinite(span)
        reach = problem.A @ np.where(bounded, span, 0.0)
        barely = room - reach <= TOLERANCE * (problem.A @ np.abs(problem.lower))
        capped = problem.A @ (1.0 * ~bounded) == 0
        room = np.where(capped & barely, np.minimum(room, reach), room)
    # Bad values are left for the solver to name.
    return np.where(np.isfinite(room), room.clip(0), room)


def _infeasible(problem: Problem, cause: str) -> Result:
    m, n = problem.A.shape
    worst = np.inf if problem.sense == "min" else -np.inf
    return Result(
        x=np.zeros(n),
        objective=worst,
        y=np.zeros(m),
        z=np.zeros(n),
        bound=worst,
        gap=np.inf,
        status=Status.INFEASIBLE,
        message=f"The problem is infeasible: {cause}.",
        method="presolve",
        stats=Stats(),
    )


def _restate(problem: Problem, progress: Progress) -> Progress:
    return _restated(problem, [progress])[0]


def _restated(problem: Problem, history: Sequence[Progress]) -> tuple[Progress, ...]:
    """Brackets of the shifted problem, in the problem's own sense and offset."""
    sign = problem.sign
    constant = problem.offset
    if problem.lower is not None:
        constant += sign * float(problem.c @ problem.lower)
    return tuple(
        Progress(elapsed, constant + sign * objective, constant + sign * bound, gap)
        for elapsed, objective, bound, gap in history
    )


def _finish(problem: Problem, room: Floats, options: dict[str, Any], result: Result) -> Result:
    """The result of the shifted problem, as a result of `problem`."""
    final = _restate(problem, Progress(0.0, result.objective, result.bound, result.gap))
    x, y, objective, message = result.x, result.y, final.objective, result.message
    if result.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        message = _with_name(problem, message)
    else:
        if problem.has_constant:
            message = f"{message.removesuffix('.')}, leaving out the objective's constant."
        if problem.kind == "covering":
            y = np.where(room < 0, 0.0, y)
        if problem.lower is not None:
            is_vertex = options.get("eps", VERTEX_EPS) < VERTEX_EPS
            x = _shift_back(problem, problem.lower, x, repair=not is_vertex)
            objective = problem.offset + problem.sign * float(problem.c @ x)
    stats = replace(result.stats, history=_restated(problem, result.stats.history))
    return replace(
        result, x=x, objective=objective, y=y, bound=final.bound, message=message, stats=stats
    )


def _with_name(problem: Problem, message: str) -> str:
    def named(found: re.Match[str]) -> str:
        names = problem.row_names if found[1].lower() == "row" else problem.column_names
        return label(found[1], names, int(found[2]))

    return re.sub(r"\b([Rr]ow|[Cc]olumn) (\d+)", named, message, count=1)


def _shift_back(problem: Problem, lower: Floats, excess: Floats, *, repair: bool) -> Floats:
    """`lower + excess`, moved by a few roundings where the sum would break a row."""
    upper = np.inf if problem.upper is None else problem.upper
    x = np.where(excess >= upper - lower, upper, np.minimum(lower + excess, upper))
    safe_way = -1.0 if problem.kind == "packing" else 1.0
    step = np.where(excess > 0, np.spacing(np.abs(lower) + excess), 0.0)
    while repair and (broken := safe_way * (problem.A @ x - problem.b) < 0).any():
        involved = problem.A.T @ broken.astype(np.float64) > 0
        moved = np.clip(x + safe_way * step * involved, lower, upper)
        if np.array_equal(moved, x):
            break
        x = moved
        step[involved] *= 2
    return x
