"""LP files, in CPLEX's format and with the habits of the programs that write it."""

import re
from itertools import compress
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._doors._files._lp_sections import Sections
from fastpc._doors._files._source import Malformed, Source, fault, line_number, quote
from fastpc._doors._files._text import to_number
from fastpc._doors._files._writers import PULP_LP, losses
from fastpc._doors._files._written import Written, as_problem
from fastpc._problem._problem import Problem
from fastpc._types import Sense

OBJECTIVE = rb"m(?:in|ax)(?:imi[sz]e|imum)?"
_LP_SOLVE = re.compile(rb"\s*(?:/[*/]|" + OBJECTIVE + rb"[ \t]*:)", re.IGNORECASE)
_GLPK_CONSTANT = re.compile(rb"\\\* constant term = (\S{1,40}) \*\\")
_COMMENTS = 1 << 16  # bytes before the objective's end, in which that comment is looked for
_RANGE_VARIABLE = re.compile(r"~r_\d+|Rg.+")
_QUOTIENT = re.compile(r"([^/]+)/[\d.]+")
_WORD = re.compile(rb"\S*")


def read_lp(source: Source, sense: Sense | None = None) -> Problem:
    model = parse_lp(source.text)
    _fold_ranges(model)
    return as_problem(model, sense)


def parse_lp(text: bytes) -> Written:
    if dialect := _LP_SOLVE.match(text):
        raise fault(
            text,
            dialect.end() - 1,
            "expected Minimize or Maximize, found the start of lp_solve's LP dialect; convert it "
            "with `lp_solve -parse FILE -wfmps model.mps`",
        )
    sections = Sections(text)
    statements = sections.statements
    rows, columns, names, lines = statements.finished()
    cost, A = _split_off_first(lines)
    is_binary = columns["is_binary"]
    model = Written(
        A,
        rows["lower"].copy(),
        rows["upper"].copy(),
        cost,
        np.maximum(columns["lower"], np.where(is_binary, 0.0, -np.inf)),
        np.minimum(columns["upper"], np.where(is_binary, 1.0, np.inf)),
        is_binary | columns["is_general"],
        statements.row_names,
        names,
        statements.offset,
        sections.sense,
        notes=losses(text),
    )
    end = sections.objective_end
    if comment := _GLPK_CONSTANT.search(text, max(end - _COMMENTS, 0), end):
        model.offset += (constant := to_number(comment[1]) or 0.0)
        model.notes.append(f"the objective has the constant {constant:.15g}, as a comment says")
    if not np.isfinite(model.offset):
        raise Malformed("the constants of the objective add up to more than float64 can hold")
    if (glued := statements.first_glued) and PULP_LP.match(text):
        model.notes.append(
            f"line {line_number(text, glued)}: {quote(_WORD.findall(text[glued : glued + 80])[0])} "
            "was read as a number times a variable; if it is one name, write MPS instead"
        )
    if b"/" in text:
        model.notes += [
            f"{quote(name)} was read as a variable of its own, since the LP format has no division"
            for name in names
            if (quotient := _QUOTIENT.fullmatch(name))
            and statements.is_column(quotient[1].encode())
        ][:1]
    return model


def _split_off_first(lines: Any) -> tuple[Any, Any]:
    """The first row as a vector, and the others in canonical form."""
    (m, n), end = lines.shape, lines.indptr[1]
    first = np.bincount(lines.indices[:end], lines.data[:end], n).astype(np.float64, copy=False)
    parts = lines.data[end:], lines.indices[end:], lines.indptr[1:] - end
    others = sp.csr_array(parts, shape=(m - 1, n))
    others.sum_duplicates()
    return first, others


def _fold_ranges(model: Written) -> None:
    """GLPK and CPLEX write a range as an equality less a bounded variable of their own."""
    A, names = model.A, model.column_names
    places = np.flatnonzero(A.data == -1)
    if not places.size:
        return
    rows, columns = np.searchsorted(A.indptr, places, "right") - 1, A.indices[places]
    is_alone = np.bincount(A.indices, minlength=len(names)) == 1
    could_be = (is_alone & (model.cost == 0) & ~model.is_whole)[columns]
    could_be &= (model.row_lower == model.row_upper)[rows] & np.isfinite(model.row_lower[rows])
    could_be[could_be] = [bool(_RANGE_VARIABLE.fullmatch(names[j])) for j in columns[could_be]]
    rows, columns = rows[could_be], columns[could_be]
    if not rows.size:
        return
    with np.errstate(all="ignore"):
        np.add.at(model.row_lower, rows, model.lower[columns])
        np.add.at(model.row_upper, rows, model.upper[columns])
    stays = np.ones(len(names), np.bool_)
    stays[columns] = False
    model.A, model.column_names = A[:, np.flatnonzero(stays)], list(compress(names, stays))
    for field in ("cost", "lower", "upper", "is_whole"):
        setattr(model, field, getattr(model, field)[stays])
    model.notes.append(
        f"variables that stand for the range of a row were read as that range ({len(rows)} in all, "
        f"from {quote(names[columns[0]])} on)"
    )
