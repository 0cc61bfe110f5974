"""What a solve reports: its status, its progress and its result."""

from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from fastpc._types import Floats


class Status(str, Enum):
    """How a solve ended. Members compare equal to their strings."""

    SOLVED = "solved"
    TIME_LIMIT = "time_limit"
    STOPPED = "stopped"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FEASIBLE = "feasible"

    def __str__(self) -> str:
        return self.value


class Progress(NamedTuple):
    """The best proven bracket after `elapsed` seconds."""

    elapsed: float
    objective: float
    bound: float
    gap: float


@dataclass(frozen=True)
class Stats:
    """Counts and times of one solve.

    `work` is in operations (about one matrix entry visited), `iterations` are the gradient
    engine's, `evaluations` the smoothing engine's, `samples` and `increments` the coupling
    engine's, `flips` the local search's, `pivots` HiGHS's, and `rounds` those of
    `generate_columns`.
    """

    elapsed: float = 0.0
    setup_time: float = 0.0
    work: int = 0
    checks: int = 0
    iterations: int = 0
    samples: int = 0
    increments: int = 0
    pivots: int = 0
    rounds: int = 0
    history: tuple[Progress, ...] = ()
    evaluations: int = 0
    flips: int = 0


# The field of Stats that each method counts its work in, and its name in a result.
METHOD_BY_COUNT = (
    ("evaluations", "smoothing"),
    ("iterations", "pdhg"),
    ("samples", "coupling"),
    ("flips", "search"),
    ("pivots", "highs"),
)


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    """A feasible solution `x`, a feasible dual `(y, z)`, and the gap that they prove.

    The optimum lies between `objective` and `bound`. An infeasible or unbounded problem has no
    such pair: its vectors are zeros, its values infinite, and `message` names the cause.

    With mixed rows `x` may miss a limit, by at most the share `violation` of it. `y` is signed, and
    is a Farkas ray if the problem is infeasible.
    """

    x: Floats
    objective: float
    y: Floats
    z: Floats
    bound: float
    gap: float
    status: Status
    message: str
    method: str
    stats: Stats
    violation: float = 0.0

    @property
    def success(self) -> bool:
        """Whether the requested gap was proven."""
        return self.status is Status.SOLVED

    def __repr__(self) -> str:
        violation = f"violation={self.violation:.3g}, " if self.violation else ""
        return (
            f"Result(status={self.status.value!r}, objective={self.objective:.8g}, "
            f"bound={self.bound:.8g}, gap={self.gap:.3g}, {violation}method={self.method!r})"
        )


# Pickles name these by their public path, which stays when modules move.
for _public in (Status, Progress, Stats, Result):
    _public.__module__ = "fastpc"
