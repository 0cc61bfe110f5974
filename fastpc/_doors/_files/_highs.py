"""HiGHS's reader of MPS and LP text, with every warning of it accounted for."""

import re
import tempfile
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from fastpc._doors._files._source import Malformed, quote
from fastpc._doors._recognise import OutsideOurClass, recognise_problem
from fastpc._problem._problem import Problem, relaxed_note
from fastpc._types import Floats, Sense

# HiGHS drops entries up to this size, and no option lowers it further.
TINY = 1e-12
# From this size on, both formats mean "no bound".
UNBOUNDED = 1e20

_OPTIONS = {
    "small_matrix_value": TINY,
    "large_matrix_value": np.inf,
    "infinite_cost": np.inf,
    "infinite_bound": np.inf,
}
_COMPLAINT = re.compile(r"^(WARNING|ERROR): +(.*)(?:\n *--> .*:(\d+):\d+$)?", re.MULTILINE)
_QUOTED = re.compile(r'"\S*"|`\S*`')
_DROPPED_TINY = re.compile(r"\|values?\|.*(ignored|less than)")
# Warnings after which the model is still the one that the file describes.
_HARMLESS = re.compile(
    "No objective row|inconsistent bounds|fractional|more than once|[Ss]um|same name|HiGHS_R"
)


@dataclass
class Findings:
    """What a pass over the text has learnt, and HiGHS would lose."""

    name: str = ""
    sense: Sense | None = None
    row_names: list[str] | None = None
    column_names: list[str] | None = None
    tiny_entries: list[tuple[int, str, float]] = field(default_factory=list)  # row, column, value
    binaries: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def read_with_highs(text: bytes, suffix: str, findings: Findings) -> Problem:
    model = _load(text, suffix, findings)
    lp = model.lp_
    columns = findings.column_names or lp.col_names_
    rows = findings.row_names or _row_names(lp)
    _require_linear(model, columns)
    notes = list(findings.notes)
    marked = np.array(list(map(int, lp.integrality_)), bool)
    if marked.any():
        notes.append(relaxed_note(marked))

    bounds = [
        np.array(side) for side in (lp.row_lower_, lp.row_upper_, lp.col_lower_, lp.col_upper_)
    ]
    if sum(_open_up(side, sign) for side, sign in zip(bounds, (-1, 1, -1, 1), strict=True)):
        notes.append(f"bounds of {UNBOUNDED:g} or more in size were read as no bound")
    row_lower, row_upper, lower, upper = bounds
    binary = np.array([column in findings.binaries for column in columns], dtype=np.bool_)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)

    problem = recognise_problem(
        _matrix(lp, columns, findings.tiny_entries),
        row_lower,
        row_upper,
        np.array(lp.col_cost_),
        lower,
        upper,
        sense=findings.sense or ("min" if int(lp.sense_) > 0 else "max"),
        offset=lp.offset_,
        row_names=rows,
        column_names=columns,
        integrality=marked if marked.any() else None,
    )
    return replace(problem, name=findings.name, notes=(*notes, *problem.notes))


def _load(text: bytes, suffix: str, findings: Findings) -> Any:
    import highspy

    with tempfile.TemporaryDirectory(prefix="fastpc-") as folder:
        model_file, log_file = Path(folder, f"model.{suffix}"), Path(folder, "log")
        model_file.write_bytes(text)
        highs = highspy.Highs()
        highs.setOptionValue("log_to_console", False)
        highs.setOptionValue("log_file", str(log_file))
        try:
            for option, value in _OPTIONS.items():
                highs.setOptionValue(option, value)
            status = highs.readModel(str(model_file))
        finally:
            highs.setOptionValue("log_file", "")  # Windows cannot remove an open file
        log = log_file.read_text(encoding="utf-8", errors="replace")

    failed = status == highspy.HighsStatus.kError
    for level, complaint, line in _COMPLAINT.findall(log.replace(str(model_file), "the file")):
        nameless = _QUOTED.sub("", complaint)
        restored = findings.tiny_entries and _DROPPED_TINY.search(nameless)
        if level == "ERROR" or not (failed or restored or _HARMLESS.search(nameless)):
            place = f"line {line}: " if line else ""
            complaint = re.sub(
                r"(:| is) ignored$", "", " ".join(complaint.replace("\x01", " ").split())
            )
            raise Malformed(place + complaint)
    if failed:
        raise Malformed(f"HiGHS cannot read it as {suffix.upper()}, and gives no reason")
    return highs.getModel()


def _row_names(lp: Any) -> list[str]:
    """Rows without a name get R1, R2, ... by their position."""
    names = lp.row_names_ or [""] * lp.num_row_
    return [
        name if name and not name.startswith("HiGHS_R") else f"R{row + 1}"
        for row, name in enumerate(names)
    ]


def _require_linear(model: Any, columns: list[str]) -> None:
    if model.hessian_.dim_:
        hessian = model.hessian_
        for row, value in zip(hessian.index_, hessian.value_, strict=True):
            if value:
                raise OutsideOurClass(
                    f"the objective has a quadratic term in column {quote(columns[row])}"
                )
    for column, kind in enumerate(map(int, model.lp_.integrality_)):
        if kind in (2, 3):
            raise OutsideOurClass(f"column {quote(columns[column])} is semi-continuous")


def _open_up(bounds: Floats, sign: int) -> bool:
    huge = np.isfinite(bounds) & (sign * bounds >= UNBOUNDED)
    bounds[huge] = sign * np.inf
    return bool(huge.any())


def _matrix(lp: Any, columns: list[str], tiny_entries: list[tuple[int, str, float]]) -> Any:
    stored, shape = lp.a_matrix_, (lp.num_row_, lp.num_col_)
    indices, starts = np.array(stored.index_, np.int32), np.array(stored.start_, np.int32)
    A = sp.csc_array((np.array(stored.value_, np.float64), indices, starts), shape=shape)
    if tiny_entries:
        position = {name: column for column, name in enumerate(columns)}
        rows, names, values = zip(*tiny_entries, strict=True)
        A = A + sp.csc_array((values, (rows, [position[name] for name in names])), shape=shape)
    A.sum_duplicates()
    return A
