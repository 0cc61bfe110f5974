"""The entry points for a problem given as arrays, or as a Problem."""

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fastpc._drive._keywords import CommonOptions, SolveOptions
from fastpc._drive._options import Options
from fastpc._drive._run import Run
from fastpc._drive._solve import Solve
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
    except that `upper` may hold `inf`.

    Options:
        eps: stop once `gap <= eps` is proven (0.01). Below 1e-6, find an optimal vertex.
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
    return _solve("packing", A, b, c, upper, Options(options))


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
    return _solve("covering", A, b, c, upper, Options(options))


def solve_mixed(
    A: Any,
    c: ArrayLike,
    *,
    at_least: ArrayLike | None = None,
    at_most: ArrayLike | None = None,
    upper: ArrayLike | None = None,
    sense: Sense = "min",
    tolerance: float | None = None,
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
    run = Run(Options({**options, "tolerance": tolerance}))
    model = model_of_arrays("mixed", A, (at_least, at_most), c, upper, run.team)
    model.aim_at(sense)
    return _conclude(run, model)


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
    return solve_problem(problem, Options(options))


def solve_problem(problem: Problem, options: Options, b_doubt: Floats | None = None) -> Result:
    """`b_doubt` is what rounding has done to `b`, if the problem was derived from another."""
    run = Run(options)
    return _conclude(run, model_of_problem(problem, run.team, b_doubt))


def _solve(kind: Kind, A: Any, b: Any, c: Any, upper: Any, options: Options) -> Result:
    run = Run(options)
    return _conclude(run, model_of_arrays(kind, A, b, c, upper, run.team))


def _conclude(run: Run, model: Model) -> Result:
    if run.options.integer:
        from fastpc._drive._whole import WholeSolve

        return run.conclude(WholeSolve(run, model))
    return run.conclude(Solve(run, model))
