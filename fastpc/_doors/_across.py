"""The entry for one rank's block of a problem: joins the ranks, and checks that they agree."""

import hashlib
import platform
from typing import Any

import numpy as np

from fastpc._doors._arrays import conclude, in_order
from fastpc._drive._options import Options, whole
from fastpc._drive._run import Run
from fastpc._native._cores import own_cores, usable_threads
from fastpc._native._ranks import Ranks
from fastpc._native._team import Team
from fastpc._problem._alignment import is_frame
from fastpc._problem._building import model_of_arrays
from fastpc._problem._model import Model
from fastpc._problem._tolerances import VERTEX_EPS
from fastpc._problem._validate import starting_vector
from fastpc._types import Kind
from fastpc._verdict._result import Result

Block = tuple[Any, Any, Any, Any]  # A, b, c and upper


def solve_across(
    kind: Kind, block: Block, shared_rows: Any, given: Any, comm: Any, mpi: Any
) -> Result:
    """`mpi` is the module `mpi4py.MPI`."""
    if not mpi.Is_initialized() or mpi.Is_finalized():
        raise RuntimeError("MPI is not running: it has been finalized, or was never initialized")
    comm = mpi.COMM_WORLD if comm is None else comm
    if not isinstance(comm, mpi.Intracomm) or not comm:
        raise TypeError(f"comm must be an intracommunicator that this rank is in, not {comm!r}")
    if comm.Get_size() == 1:
        return _solve(Team(), kind, block, shared_rows, given)
    own = comm.Dup()  # so that no message of the caller's can be taken for one of ours
    try:
        team = Ranks(own, mpi)
        return team.together(lambda: _solve(team, kind, block, shared_rows, given))
    finally:
        own.Free()


def _solve(team: Team, kind: Kind, block: Block, shared_rows: Any, given: Any) -> Result:
    (A, b, c, upper), given = in_order(*block, given)
    options = Options(given)
    _refuse_what_needs_the_whole(options)
    if shared_rows is not None:
        shared_rows = whole("shared_rows", shared_rows, least=0)
    _join(team, kind, options)
    model = model_of_arrays(kind, A, b, c, upper, team, shared_rows=shared_rows)
    shared = len(model.b) if shared_rows is None else shared_rows
    _check_shared_rows(team, model, shared, options.y0, A.index if is_frame(A) else None)
    return conclude(Run(options, team), model)


def _refuse_what_needs_the_whole(options: Options) -> None:
    if options.integer:
        refused, reason = "integer=True", "the search for a whole solution"
    elif options.method == "coupling":
        refused, reason = "method='coupling'", "the paper's algorithm"
    elif options.eps < VERTEX_EPS:
        refused, reason = f"an eps below {VERTEX_EPS:g}", "finding a vertex"
    else:
        return
    raise ValueError(
        f"fastpc.mpi cannot take {refused}: {reason} needs the whole matrix in one process"
    )


def _join(team: Team, kind: Kind, options: Options) -> None:
    """Ranks that may run on the same cores divide them."""
    call = {
        "the kind of problem": kind,
        "eps": options.eps,
        "method": options.method,
        "time_limit": options.time_limit,
        "x0": "None" if options.x0 is None else "given",
        "y0": "None" if options.y0 is None else "given",
    }
    host, cores = platform.node(), own_cores()
    calls, levels, places = zip(*team.gathered((call, team.level, (host, cores))), strict=True)
    for name in call:
        _check_same(name, [each[name] for each in calls])
    sharers = sum(there == host and not cores.isdisjoint(theirs) for there, theirs in places)
    team.configure(usable_threads(options.threads, sharers), min(levels))


def _check_shared_rows(team: Team, model: Model, count: int, y0: Any, labels: Any) -> None:
    if team.ranks == 1:
        return
    shared = {"b": model.b[:count] + 0.0}  # which turns -0.0 into 0.0
    if y0 is not None:
        shared["y0"] = starting_vector("y0", y0, len(model.b))[:count] + 0.0
    if labels is not None:
        shared["A.index"] = np.array([str(label) for label in labels[:count]], str)
    digests = {name: hashlib.sha256(part.tobytes()).digest() for name, part in shared.items()}
    counts, digests_by_rank = zip(*team.gathered((count, digests)), strict=True)
    _check_same("the number of shared rows", counts)
    for name in dict.fromkeys(name for each in digests_by_rank for name in each):
        if len({each[name] for each in digests_by_rank if name in each}) > 1:
            _name_difference(team, name, shared.get(name))


def _name_difference(team: Team, name: str, own: Any) -> None:
    parts = {rank: part for rank, part in enumerate(team.gathered(own)) if part is not None}
    (first, one), *others = parts.items()
    rank, other = next(each for each in others if (each[1] != one).any())
    row = int(np.argmax(one != other))
    raise ValueError(
        f"shared rows must be the same on all ranks, but {name}[{row}] is {one[row].item()!r} "
        f"on rank {first} and {other[row].item()!r} on rank {rank}"
    )


def _check_same(name: str, values: Any) -> None:
    for rank, value in enumerate(values):
        if value != values[0]:
            raise ValueError(
                f"{name} must be the same on all ranks, but is {values[0]} on rank 0 and {value} "
                f"on rank {rank}"
            )
