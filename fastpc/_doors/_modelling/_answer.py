"""What a plug-in has to tell its library, whichever solver found it."""

from dataclasses import dataclass
from typing import NamedTuple

from fastpc._types import Floats
from fastpc._verdict._result import Status


@dataclass(frozen=True)
class Report:
    """How a model was solved.

    `solver` is "highs" if the model was handed to HiGHS, and `message` then says why. The optimum
    lies between `objective` and `bound`, which are None where nothing is known. `gap` and
    `violation` are as in a `Result`.
    """

    solver: str
    status: Status
    message: str
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    violation: float | None = None
    iterations: int = 0


class Answer(NamedTuple):
    """`x` is None without a solution. The duals are also None with integer variables.

    They are the rates at which the objective changes with a row's limit and a variable's bound.
    """

    report: Report
    x: Floats | None = None
    marginals: Floats | None = None
    reduced_costs: Floats | None = None
