"""Packing and covering LPs whose columns are spread over the ranks of an MPI job."""

from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from fastpc._doors._across import solve_across
from fastpc._doors._extras import needing
from fastpc._drive._keywords import SolveOptions
from fastpc._verdict._result import Result

if TYPE_CHECKING:
    from typing_extensions import Unpack

with needing("mpi4py", "mpi"):
    from mpi4py import MPI

__all__ = ["solve_covering", "solve_packing"]


def solve_packing(
    A: Any,
    b: ArrayLike | None = None,
    c: ArrayLike | None = None,
    *,
    upper: ArrayLike | None = None,
    shared_rows: int | None = None,
    comm: Any = None,
    **options: "Unpack[SolveOptions]",
) -> Result:
    """`fastpc.solve_packing`, called by every rank of `comm` with its own columns.

    The first `shared_rows` rows, or all, are the same constraints with the same `b` on every rank,
    and their activity adds up over the ranks. Further rows are this rank's alone. `comm` defaults
    to `MPI.COMM_WORLD`.

    The result's `x`, `z` and the private part of `y` are this rank's. The rest is the whole
    problem's, and the same everywhere. An exception on any rank is raised on all.
    """
    return solve_across("packing", (A, b, c, upper), shared_rows, options, comm, MPI)


def solve_covering(
    A: Any,
    b: ArrayLike | None = None,
    c: ArrayLike | None = None,
    *,
    upper: ArrayLike | None = None,
    shared_rows: int | None = None,
    comm: Any = None,
    **options: "Unpack[SolveOptions]",
) -> Result:
    """`fastpc.solve_covering`, with the blocks and the result of `fastpc.mpi.solve_packing`."""
    return solve_across("covering", (A, b, c, upper), shared_rows, options, comm, MPI)
