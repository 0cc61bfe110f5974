"""Saved solutions, as JSON or CSV. What a release has written must keep opening."""

import csv
import io
import json
import math
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fastpc._doors._cli._destination import write_atomically
from fastpc._doors._cli._terminal import strict_json
from fastpc._problem._problem import Problem
from fastpc._types import Floats
from fastpc._verdict._result import Result, Status

SOLUTION_SUFFIXES = (".json", ".csv")
FORMAT, VERSION = "fastpc-solution", 2
FIGURES = ("eps", "objective", "bound", "gap", "tolerance", "violation")
# What version 1 goes without saying. It is still written wherever it is enough.
VERSION_1 = {"tolerance": 0.0, "violation": 0.0}
CSV_HEADER = ["section", "name", "value", "dual"]
# A spreadsheet evaluates a cell that starts with one of these, unless an apostrophe comes first.
FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


@dataclass(frozen=True)
class Solution:
    """What a file claims. A figure that is not finite is None."""

    status: Status
    eps: float | None
    objective: float | None
    bound: float | None
    gap: float | None
    column_names: list[str]
    x: Floats
    z: Floats
    row_names: list[str]
    y: Floats
    tolerance: float | None = 0.0
    violation: float | None = 0.0
    is_whole: bool = False


def names_or_positions(names: Sequence[str] | None, count: int) -> list[str]:
    return [str(name) for name in (range(count) if names is None else names)]


def save_solution(
    path: Path,
    problem: Problem,
    result: Result,
    eps: float,
    tolerance: float | None = None,
    is_whole: bool = False,
) -> None:
    info = {
        "format": FORMAT,
        "version": 1,
        "problem": problem.name,
        "kind": problem.kind,
        "sense": problem.sense,
        "status": result.status.value,
        "message": result.message,
        "method": result.method,
        "eps": eps,
        "objective": float(result.objective),
        "bound": float(result.bound),
        "gap": float(result.gap),
    }
    if problem.kind == "mixed" or is_whole:
        info |= {
            "version": VERSION,
            "tolerance": eps if tolerance is None else tolerance,
            "violation": result.violation,
        }
    if is_whole:
        info |= {"tolerance": 0.0, "integer": 1}
    lists = {
        "column_names": names_or_positions(problem.column_names, len(result.x)),
        "x": result.x.tolist(),
        "z": result.z.tolist(),
        "row_names": names_or_positions(problem.row_names, len(result.y)),
        "y": result.y.tolist(),
    }
    is_csv = path.suffix.lower() == ".csv"
    text = _to_csv(info, lists) if is_csv else strict_json(info | lists) + "\n"
    write_atomically(path, text.encode("utf-8", "surrogateescape"))


def load_solution(path: Path) -> Solution:
    """Reads either format, whatever the file is called."""
    content = path.read_bytes()
    try:
        is_utf16 = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = content.decode("utf-16" if is_utf16 else "utf-8-sig", "surrogateescape")
        is_json = text.lstrip().startswith("{")
        return _as_solution(json.loads(text) if is_json else _from_csv(text))
    except KeyError as missing:
        raise ValueError(f"{path}: the solution has no field {missing}") from None
    except (ValueError, csv.Error, RecursionError) as error:
        raise ValueError(f"{path}: cannot read the solution: {error}") from None


def _to_csv(info: dict[str, Any], lists: dict[str, Any]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(CSV_HEADER)
    for name, value in info.items():
        if isinstance(value, str):
            value = _escape(value)
        elif not math.isfinite(value):
            value = ""
        writer.writerow(("info", name, value, ""))
    for name, x, z in zip(lists["column_names"], lists["x"], lists["z"], strict=True):
        writer.writerow(("column", _escape(name), x, z))
    for name, y in zip(lists["row_names"], lists["y"], strict=True):
        writer.writerow(("row", _escape(name), "", y))
    return text.getvalue()


def _escape(text: str) -> str:
    risky = text.startswith(("'", "\t", "\r", "\n")) or text.lstrip().startswith(FORMULA_STARTS)
    return f"'{text}" if risky else text


def _from_csv(text: str) -> dict[str, Any]:
    reader = csv.reader(io.StringIO(text, newline=""))
    if next(reader, None) != CSV_HEADER:
        raise ValueError(f"expected a JSON object or the CSV header {','.join(CSV_HEADER)}")
    info: dict[str, Any] = {}
    lists: dict[str, list[Any]] = {key: [] for key in ("column_names", "x", "z", "row_names", "y")}
    for cells in filter(any, reader):
        try:
            if len(cells) != len(CSV_HEADER):
                raise ValueError(f"expected {len(CSV_HEADER)} cells, found {len(cells)}")
            section, name, value, dual = cells
            if section == "info":
                is_number = name in ("version", "integer") or name in FIGURES
                info[name] = (float(value) if value else None) if is_number else value
            elif section == "column":
                lists["column_names"].append(name.removeprefix("'"))
                lists["x"].append(float(value))
                lists["z"].append(float(dual))
            elif section == "row":
                lists["row_names"].append(name.removeprefix("'"))
                lists["y"].append(float(dual))
            else:
                raise ValueError(f"expected info, column or row, found {section!r}")
        except ValueError as error:
            raise ValueError(f"line {reader.line_num}: {error}") from None
    return info | lists


def _as_solution(fields: dict[str, Any]) -> Solution:
    if fields.get("format") != FORMAT:
        raise ValueError(f"its format is not {FORMAT!r}, which `fastpc solve --output` writes")
    if fields["version"] not in (1, VERSION):
        raise ValueError(
            f"it has version {fields['version']!r}, and this fastpc reads up to {VERSION}"
        )
    fields = fields | VERSION_1 if fields["version"] == 1 else fields
    column_names, row_names = _names(fields, "column_names"), _names(fields, "row_names")
    figures = {
        name: None if fields[name] is None else float(_numbers([fields[name]], name, 1)[0])
        for name in FIGURES
    }
    return Solution(
        status=Status(fields["status"]),
        column_names=column_names,
        x=_numbers(fields["x"], "x", len(column_names)),
        z=_numbers(fields["z"], "z", len(column_names)),
        row_names=row_names,
        y=_numbers(fields["y"], "y", len(row_names)),
        is_whole=fields.get("integer") == 1,
        **figures,
    )


def _names(fields: dict[str, Any], key: str) -> list[str]:
    names = fields[key]
    if not isinstance(names, list) or not set(map(type, names)) <= {str}:
        raise ValueError(f"{key} must be a list of strings")
    return names


def _numbers(values: Any, key: str, count: int) -> Floats:
    if not isinstance(values, list) or len(values) != count:
        raise ValueError(f"{key} must be a list with a number for each of the {count} names")
    for value in values:
        if type(value) not in (int, float) or not abs(value) <= sys.float_info.max:
            raise ValueError(f"{key} holds {value!r} where a finite number was expected")
    return np.array(values, dtype=np.float64)
