"""What some programs lose when they write a model, known by how their files open."""

import re

from fastpc._doors._files._written import Written

_HEAD = 400
PULP_LP = re.compile(rb"\s*\\\* \S* \*\\\s+M(?:in|ax)imize\s*\n\S+:")
_PULP_MPS = re.compile(rb"\s*\*SENSE:M(in|ax)imize")
# PuLP 3 writes the exponents e+00 and e-01, where PuLP 4 writes e0 and e-1.
_PULP_EXPONENT = re.compile(rb"\.\d{12}e(?:\+|-0|(\d|-\d\b))")
_PULP = "PuLP wrote this file, and leaves out a constant in the objective"
_LOSSES = {
    PULP_LP: _PULP,
    _PULP_MPS: _PULP,
    re.compile(rb"\s*\* Problem:.*\s+\* Class:"): (
        "GLPK wrote this file, and leaves out the objective's constant and its sense; "
        "give --maximize (sense='max') if that is meant"
    ),
    re.compile(rb"\s*NAME .*\sFREE\s+ROWS\s+N +OBJROW\s"): (
        "Cbc or python-mip wrote this file, and may leave out the objective's constant and its "
        "sense; give --maximize (sense='max') if that is meant"
    ),
    re.compile(rb"\s*\\Problem name:.*\s+Minimize\s*\n\S+:"): (
        "Cbc or python-mip wrote this file, which rounds numbers, may leave out the objective's "
        "constant, and turns a maximum into the minimum of the negative"
    ),
}


def losses(text: bytes) -> list[str]:
    return [note for opening, note in _LOSSES.items() if opening.match(text, 0, _HEAD)]


def take_pulps_sense(model: Written, text: bytes) -> None:
    """It is in a comment. Under *SENSE:Maximize, PuLP 4 writes the costs to be minimised."""
    if not (comment := _PULP_MPS.match(text)):
        return
    model.sense = "min" if comment[1] == b"in" else "max"
    if model.sense == "max":
        model.notes.append("the objective is maximised, as the comment *SENSE says")
        if (exponent := _PULP_EXPONENT.search(text)) and exponent[1]:
            model.cost, model.offset = 0.0 - model.cost, 0.0 - model.offset
            model.notes.append("PuLP 4 writes the costs of a maximum negated, which was undone")
