"""The entry points for a problem given as arrays, or as a Problem."""

from math import inf
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fastpc._doors._open_rows import WithoutOpenRows
from fastpc._drive._keywords import CommonOptions, SolveOptions
from fastpc._drive._options import Options
from fastpc._drive._run import Run
from fastpc._drive._solve import Solve
from fastpc._matrix._scan import extremes
from fastpc._problem._alignment import arranged_starts, axes_of, has_labels
from fastpc._problem._building import model_of_arrays, model_of_problem
from fastpc._problem._model import Model
from fastpc._problem._problem import Problem, check_sense
from fastpc._types import Floats, Kind, Sense
from fastpc._verdict._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack


def solve_packing(
    A: Any,
    b: ArrayLike | None = None,
    c: ArrayLike | None = None,
    *,
    upper: ArrayLike | None = None,
    **options: "Unpack[SolveOptions]",
) -> Result:
    """Maximises `c·x` subject to `A x <= b` and `0 <= x <= upper`, to a proven gap.

    `A` is a SciPy sparse array or matrix, or anything that NumPy makes two-dimensional. `b` and
    `c` default to ones, and a scalar stands for all entries. All data is non-negative and finite,
    except that `upper` and `b` may hold `inf` or None for no limit. pandas objects are matched by
    label.

    Options:
        eps: stop once `gap <= eps` is proven (0.01, or "1%"). Below 1e-6, find an optimal vertex.
        method: "auto", "pdhg" (the gradient engine) or "coupling" (Koufogiannakis and Young's).
        time_limit: seconds for this call.
        x0, y0: a starting point, feasible or not.
        seed: an integer or a NumPy generator, for the coupling engine and the search (0).
        threads: the most threads to use. The result does not depend on it.
        callback: is given each `Progress`, and stops the solve by returning a true value.
        progress: whether to draw a progress bar on standard error.
        integer: search for a whole `x`. The bound is still the relaxation's, so the gap may stay
            above `eps`, and the status is then "feasible".

    The result's `x` and dual `(y, z)` are feasible even at a time limit. After Ctrl-C, the best
    result so far is the KeyboardInterrupt's attribute `result`.
    """
    return _solve("packing", A, b, c, upper, options)


def solve_covering(
    A: Any,
    b: ArrayLike | None = None,
    c: ArrayLike | None = None,
    *,
    upper: ArrayLike | None = None,
    **options: "Unpack[SolveOptions]",
) -> Result:
    """Minimises `c·x` subject to `A x >= b` and `0 <= x <= upper`, to a proven gap.

    The data, options and result are as for `solve_packing`.
    """
    return _solve("covering", A, b, c, upper, options)


def solve_mixed(
    A: Any,
    c: ArrayLike,
    *,
    at_least: ArrayLike | None = None,
    at_most: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    sense: Sense = "min",
    tolerance: float | str | None = None,
    **options: "Unpack[CommonOptions]",
) -> Result:
    """Optimises `c·x` subject to `at_least <= A x <= at_most` and `0 <= x <= upper`.

    `A` is non-negative and `c` has any sign. `at_least` defaults to 0 and `at_most` to `inf`, and
    equal limits make an equality. The options are as for `solve_packing`.

    The result's `bound` is always a proof. Its `x` may miss a limit by the share `violation` of
    that limit, and "solved" means `gap <= eps` and `violation <= tolerance`, which defaults to
    `eps`. `y` is signed. If the problem is infeasible, `y` is a Farkas ray.
    """
    check_sense(sense)
    given: dict[str, Any] = {**options, "tolerance": tolerance}
    if has_labels(A, at_least, at_most, c, upper, given.get("x0"), given.get("y0")):
        limits = {"at_least": at_least, "at_most": at_most}
        (at_least, at_most), c, upper, given = _by_label(A, limits, c, upper, given)
    run = Run(Options(given))
    model = model_of_arrays("mixed", A, (at_least, at_most), c, upper, run.team)
    model.aim_at(sense)
    return conclude(run, model)


def solve(problem: Problem, **options: "Unpack[SolveOptions]") -> Result:
    """Solves `problem`, with the options of `solve_packing` and `solve_covering`.

    `x` is in the problem's own variables, and `objective` and `bound` are in its own sense and
    include its offset. A constant can make a relative gap look small, so `gap` is the larger of
    two: that of these values, and that of the values less the offset and `c·lower`.
    """
    if not isinstance(problem, Problem):
        raise TypeError(
            f"solve takes a Problem, such as fastpc.read returns, not {type(problem).__name__}"
        )
    given: Any = options
    if has_labels(options.get("x0"), options.get("y0")):
        given = arranged_starts(options, *axes_of(None, problem.row_names, problem.column_names))
    return solve_problem(problem, Options(given))


def solve_problem(problem: Problem, options: Options, b_doubt: Floats | None = None) -> Result:
    """`b_doubt` is what rounding has done to `b`, if the problem was derived from another."""
    run = Run(options)
    return conclude(run, model_of_problem(problem, run.team, b_doubt))


def _solve(kind: Kind, A: Any, b: Any, c: Any, upper: Any, options: Any) -> Result:
    (A, b, c, upper), options = in_order(A, b, c, upper, options)
    run = Run(Options(options))
    return conclude(run, model_of_arrays(kind, A, b, c, upper, run.team))


def in_order(A: Any, b: Any, c: Any, upper: Any, options: Any) -> tuple[tuple[Any, ...], Any]:
    """The data and the options, with whatever has labels in the order of `A`."""
    if has_labels(A, b, c, upper, options.get("x0"), options.get("y0")):
        (b,), c, upper, options = _by_label(A, {"b": b}, c, upper, options)
    return (A, b, c, upper), options


def _by_label(
    A: Any, limits: dict[str, Any], c: Any, upper: Any, options: Any
) -> tuple[list[Any], Any, Any, dict[str, Any]]:
    rows, columns = axes_of(A)
    return (
        [rows.arranged(name, limit) for name, limit in limits.items()],
        columns.arranged("c", c),
        columns.arranged("upper", upper),
        arranged_starts(options, rows, columns),
    )


def conclude(run: Run, model: Model) -> Result:
    if model.kind == "packing" and run.team.any(extremes(model.b)[1] == inf):
        return run.conclude(WithoutOpenRows(run, model, _task))
    return run.conclude(_task(run, model))


def _task(run: Run, model: Model) -> Any:
    if run.options.integer:
        from fastpc._drive._whole import WholeSolve

        return WholeSolve(run, model)
    return Solve(run, model)
