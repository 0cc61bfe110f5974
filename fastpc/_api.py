"""The entry points for a problem given as arrays."""

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fastpc._driver import solve_model
from fastpc._model import Model
from fastpc._options import Options, SolveOptions
from fastpc._result import Result
from fastpc._team import Team
from fastpc._types import Kind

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
        seed: an integer or a NumPy generator, for the coupling engine (0).
        threads: the most threads to use. The result does not depend on it.
        callback: is given each `Progress`, and stops the solve by returning a true value.
        progress: whether to draw a progress bar on standard error.

    The result's `x` and dual `(y, z)` are feasible even at a time limit. After Ctrl-C, the best
    result so far is the KeyboardInterrupt's attribute `result`.
    """
    return _solve("packing", A, b, c, upper, Options(**options))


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
    return _solve("covering", A, b, c, upper, Options(**options))


def _solve(kind: Kind, A: Any, b: Any, c: Any, upper: Any, options: Options) -> Result:
    return solve_model(Model.from_arrays(kind, A, b, c, upper, Team(options.threads)), options)
