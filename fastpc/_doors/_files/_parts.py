"""Takes a table apart into its matrix, costs, limits, bounds and totals, going by their names."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fastpc._doors._files._bare import bare_problem
from fastpc._doors._files._headings import LIMITS, OBJECTIVES, Role, role_of
from fastpc._doors._files._source import Malformed, quote
from fastpc._problem._labels import label
from fastpc._problem._problem import Problem
from fastpc._types import Floats, Kind

# A total may have been rounded for display by this share.
_ROUNDING = 1e-6
# A longer list of names is not searched for one that is out of place.
_SEARCHED = 200
# At each edge, no more lines than this have a role.
_DEPTH = 6
_RENAME = "or rename it if it is part of the matrix"

Roles = dict[int, Role]


@dataclass
class Table:
    cells: Floats
    row_names: list[str] | None
    column_names: list[str] | None
    notes: list[str]
    has_blanks: bool  # whether it may have any; they are NaN


@dataclass
class _Side:
    """The rows or the columns. `inner` are those between the ones at the edges that have a role."""

    what: str
    names: list[str] | None
    roles: Roles
    inner: slice

    def having(self, *roles: str) -> list[int]:
        return [line for line, role in self.roles.items() if role in roles]

    def called(self, line: int) -> str:
        return label(self.what, self.names, line)

    def keep(self, *roles: str) -> None:
        """Gives the lines of every other role back to the matrix."""
        self.roles = {line: role for line, role in self.roles.items() if role in roles}

    def matrix_lines(self, size: int) -> Any:
        if len(self.roles) == size - len(range(size)[self.inner]):
            return self.inner
        return np.delete(np.arange(size), list(self.roles))


def problem_of_table(table: Table) -> tuple[Problem, Kind | None]:
    """With the kind that its headings imply, if they do."""
    cells, notes = table.cells, table.notes
    rows = _side("row", table.row_names, cells.shape[0], notes)
    columns = _side("column", table.column_names, cells.shape[1], notes)
    _settle_totals(cells, rows, columns, notes)
    if _is_turned(rows, columns):
        cells, rows, columns = cells.T, columns, rows
        notes.append(
            "each row of the table was read as a variable, and each column as a constraint"
        )
    columns.keep(*LIMITS, "total")
    limits = columns.having(*LIMITS)
    _settle_rows(cells, rows, limits)
    kept_rows, kept_columns = rows.matrix_lines(len(cells)), columns.matrix_lines(cells.shape[1])
    if not (rows.roles or columns.roles or table.has_blanks):
        bare = bare_problem(cells, notes=notes, row_names=rows.names, column_names=columns.names)
        return bare, None

    def part(row: Any, column: Any, blank: float | None = None) -> Floats:
        values = cells[row][..., column]
        if table.has_blanks and (is_blank := np.isnan(values)).any():
            if blank is None:
                places = np.arange(len(cells))[row], np.arange(cells.shape[1])[column]
                raise _empty_cell(rows, columns, places, is_blank)
            values = np.where(is_blank, blank, values)
        return np.ascontiguousarray(values)

    if not limits and (objectives := rows.having(*OBJECTIVES)):
        _refuse_unnamed_limits(cells[objectives[0]], columns)
        notes.append(f"no {columns.what} is called 'demand' or 'capacity', so every limit is 1")
    A = part(kept_rows, kept_columns)
    if not A.size:
        raise Malformed("the table has no matrix beside its costs, limits and totals")
    c = upper = b = None
    for row in rows.having(*OBJECTIVES):
        c = part(row, kept_columns)
        notes.append(f"{rows.called(row)} was read as the objective")
    for row in rows.having("upper", "cap"):
        upper = part(row, kept_columns, np.inf)
        notes.append(f"{rows.called(row)} was read as upper bounds")
    notes += [f"{columns.called(column)} was read as the limits" for column in limits]
    if limits and c is None:
        notes.append(f"no {rows.what} is called 'cost' or 'profit', so every cost is 1")
    if len(limits) == 1:
        b = part(kept_rows, limits[0])
    names = {"row_names": _taken(rows, kept_rows), "column_names": _taken(columns, kept_columns)}
    problem = bare_problem(A, b, c, upper, notes=notes, **names)
    if len(limits) < 2:
        return problem, _implied_kind(rows, columns)
    floors, caps = columns.having("floor"), columns.having("cap")
    if len(limits) > 2 or not (floors and caps):
        raise _too_many(columns, limits, "limits")
    mixed = replace(
        problem,
        kind="mixed",
        sense="max" if rows.having("profit") else "min",
        at_least=part(kept_rows, floors[0], 0.0),
        at_most=part(kept_rows, caps[0], np.inf),
    )
    return mixed, None


def _implied_kind(rows: _Side, columns: _Side) -> Kind | None:
    if columns.having("floor") and not rows.having("profit"):
        return "covering"
    return "packing" if columns.having("cap") and not rows.having("cost") else None


def _side(what: str, names: list[str] | None, size: int, notes: list[str]) -> _Side:
    roles: Roles = {}
    first, end = 0, size
    while names and end > max(size - _DEPTH, 0) and (role := role_of(names[end - 1])):
        roles[end := end - 1] = role
    while names and first < min(end, _DEPTH) and (role := role_of(names[first])):
        if role == "total":
            break
        roles[first], first = role, first + 1
    if names and size <= _SEARCHED and (stray := next(filter(role_of, names[first:end]), None)):
        notes.append(
            f"{what} {quote(stray)} was read as part of the matrix; put it last if it is not"
        )
    return _Side(what, names, dict(sorted(roles.items())), slice(first, end))


def _settle_totals(cells: Floats, rows: _Side, columns: _Side, notes: list[str]) -> None:
    """A line is left out as a total only if it is one."""
    if rows.names and columns.names and rows.names[-1] == columns.names[-1]:
        is_named = rows.roles or columns.roles
        if not is_named and min(cells.shape) > 2 and _has_margins(cells):
            for side, size in zip((rows, columns), cells.shape, strict=True):
                side.roles, side.inner = {size - 1: "total"}, slice(0, size - 1)
    elif not (rows.roles or columns.roles) and min(cells.shape) > 2 and _has_margins(cells):
        notes.append(
            "the last row and column add up the others but were read as data; call them 'total' "
            "if they are not"
        )
    are_both = rows.having("total") and columns.having("total")
    for lines, side, other in ((cells, rows, columns), (cells.T, columns, rows)):
        for line in side.having("total"):
            parts = (side.inner, slice(0, line))  # a sum down the sheet takes in the costs too
            if any(_adds_up(lines[part, other.inner], lines[line, other.inner]) for part in parts):
                notes.append(f"{side.called(line)} adds up the others, and was left out")
            elif are_both or not side.names or side.names[line].lower() != "all":
                raise Malformed(
                    f"{side.called(line)} is not the sum of the other {side.what}s; remove it, "
                    f"call it 'demand', 'capacity' or 'cost' if it is one of those, {_RENAME}"
                )
            else:
                del side.roles[line]


def _has_margins(cells: Floats) -> bool:
    inner = cells[:-1, :-1]
    return (
        cells[-1, -1] > 0
        and _adds_up(cells[-1:, :-1].T, cells[-1:, -1])
        and _adds_up(inner, cells[-1, :-1])
        and _adds_up(inner.T, cells[:-1, -1])
    )


def _adds_up(lines: Floats, total: Floats) -> bool:
    with np.errstate(all="ignore"):
        return bool((abs(np.nansum(lines, axis=0) - total) <= _ROUNDING * total).all())


def _is_turned(rows: _Side, columns: _Side) -> bool:
    """Whether the variables run down the table, as foods do in a table of nutrients."""

    def evidence(constraints: _Side, variables: _Side) -> int:
        return bool(constraints.having(*OBJECTIVES)) + bool(variables.having(*LIMITS))

    straight, turned = evidence(rows, columns), evidence(columns, rows)
    if straight == turned > 0:
        row, column = (side.having(*OBJECTIVES, *LIMITS)[0] for side in (rows, columns))
        raise Malformed(
            f"with {rows.called(row)} and {columns.called(column)}, the variables could be the "
            "rows or the columns; keep one objective and, across it, one line of limits, and "
            "rename what is part of the matrix"
        )
    return turned > straight


def _settle_rows(cells: Floats, rows: _Side, limits: list[int]) -> None:
    """A row that has a limit of its own is a constraint, such as a budget, whatever its name."""
    objectives = rows.having(*OBJECTIVES)
    for row in rows.having(*OBJECTIVES, *LIMITS, "upper"):
        if (cells[row, limits] > 0).any():
            del rows.roles[row]
    if objectives and not rows.having(*OBJECTIVES):
        raise Malformed(
            f"{rows.called(objectives[0])} has a limit, so it could be the objective or a "
            f"constraint; empty that cell if it is the objective, {_RENAME}"
        )
    for row in rows.having("floor", "rhs"):
        raise Malformed(
            f"{rows.called(row)} runs along the variables, which can have only upper bounds; "
            f"remove it, {_RENAME}"
        )
    for roles, what in ((OBJECTIVES, "objective"), (("upper", "cap"), "upper bounds")):
        if len(found := rows.having(*roles)) > 1:
            raise _too_many(rows, found, what)


def _refuse_unnamed_limits(costs: Floats, columns: _Side) -> None:
    """Where the objective meets the limits, people leave the cell empty or write 0."""
    inner = range(len(costs))[columns.inner]
    if len(inner) > 1 and not costs[inner[-1]] > 0:
        raise Malformed(
            f"{columns.called(inner[-1])} comes last and has no cost, so it could be the limits; "
            "call it 'demand' or 'capacity' if it is, or put it first if it is a variable"
        )


def _too_many(side: _Side, lines: list[int], what: str) -> Malformed:
    one, other = map(side.called, lines[:2])
    return Malformed(f"{one} and {other} could both be the {what}; remove one, {_RENAME}")


def _empty_cell(rows: _Side, columns: _Side, places: Any, is_blank: Any) -> Malformed:
    at = divmod(int(is_blank.argmax()), np.size(places[1]))
    row, column = (int(np.ravel(lines)[k]) for lines, k in zip(places, at, strict=True))
    advice = "write every entry as a number, zeros too"
    if column in columns.roles:
        advice = f"give the limit, or label the {rows.what} 'cost' if it is the objective"
    if rows.names and role_of(rows.names[row]) in OBJECTIVES and row not in rows.roles:
        advice = f"put that {rows.what} last if it is the objective"
    return Malformed(
        f"the cell of {rows.called(row)} and {columns.called(column)} is empty; {advice}"
    )


def _taken(side: _Side, lines: Any) -> list[str] | None:
    return None if side.names is None else np.array(side.names, object)[lines].tolist()
