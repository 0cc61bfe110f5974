"""A model as an MPS or LP file gives it, and the Problem that it stands for."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fastpc._doors._recognise import recognise_problem
from fastpc._problem._problem import Problem, relaxed_note
from fastpc._types import Floats, Mask, Sense

# From this size on, both formats mean "no bound".
UNBOUNDED = 1e20
_VERBS = {"min": "minimised", "max": "maximised"}


@dataclass
class Written:
    """`sense` is None if the file states none."""

    A: Any
    row_lower: Floats
    row_upper: Floats
    cost: Floats
    lower: Floats
    upper: Floats
    is_whole: Mask
    row_names: list[str]
    column_names: list[str]
    offset: float
    sense: Sense | None = None
    name: str = ""
    notes: list[str] = field(default_factory=list)


def as_problem(model: Written, sense: Sense | None) -> Problem:
    """The caller's `sense` overrules the file's."""
    notes = list(model.notes)
    if model.is_whole.any():
        notes.append(relaxed_note(model.is_whole))
    bounds = model.row_lower, model.row_upper, model.lower, model.upper
    if sum(_open_up(side, sign) for side, sign in zip(bounds, (-1, 1, -1, 1), strict=True)):
        notes.append(f"bounds of {UNBOUNDED:g} or more in size were read as no bound")
    if sense and model.sense not in (None, sense):
        notes.append(f"the objective is {_VERBS[sense]} as asked, though the file says otherwise")
    if not (sense or model.sense) and _is_least_at_once(model):
        notes.append(
            "the file gives no sense, so the objective is minimised, and it is least with every "
            "variable at its lower bound; the sense is probably missing: give --maximize "
            "(sense='max')"
        )
    problem = recognise_problem(
        model.A,
        model.row_lower,
        model.row_upper,
        model.cost,
        model.lower,
        model.upper,
        sense=sense or model.sense or "min",
        offset=model.offset,
        row_names=model.row_names,
        column_names=model.column_names,
        integrality=model.is_whole if model.is_whole.any() else None,
    )
    return replace(problem, name=model.name, notes=(*notes, *problem.notes))


def _open_up(bounds: Floats, sign: int) -> bool:
    huge = np.isfinite(bounds) & (sign * bounds >= UNBOUNDED)
    bounds[huge] = sign * np.inf
    return bool(huge.any())


def _is_least_at_once(model: Written) -> bool:
    cost = model.cost[model.lower < model.upper]
    if (cost < 0).any() or not cost.any():
        return False
    lowest = np.where(np.isfinite(model.lower), model.lower, 0.0)
    activity = model.A @ lowest if lowest.any() else 0.0
    return bool(((model.row_lower <= activity) & (activity <= model.row_upper)).all())
