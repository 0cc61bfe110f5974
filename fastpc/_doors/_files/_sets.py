"""Lists of sets: OR-Library's two layouts, sets to hit, and one set a line."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastpc._doors._files._numbers import Numbers, numbers_of
from fastpc._doors._files._scanner import find_lists
from fastpc._doors._files._source import Malformed, Source
from fastpc._doors._files._words import Words, numbered_values
from fastpc._doors._named._patterns import REPEATED_MEMBERS, ones_at, pattern_of_lists
from fastpc._problem._problem import Problem
from fastpc._types import Floats


def read_orlib_rows(source: Source) -> Problem:
    numbers = numbers_of(source)
    m, n = numbers.dimension(0, "rows"), numbers.dimension(1, "columns")
    costs = numbers.amounts(slice(2, 2 + n), "a cost")
    if len(costs) < n:
        raise numbers.expected(len(numbers), f"the cost of column {len(costs) + 1} of {n}")
    lists, _ = _counted_lists(numbers, 2 + n, 0, ("row", m), ("column", n))
    return _covering(lists, costs)


def read_orlib_columns(source: Source) -> Problem:
    numbers = numbers_of(source)
    m, n = numbers.dimension(0, "rows"), numbers.dimension(1, "columns")
    lists, heads = _counted_lists(numbers, 2, 1, ("column", n), ("row", m))
    return _covering(lists.T, numbers.amounts(heads - 1, "a cost"))


def _counted_lists(
    numbers: Numbers, start: int, gap: int, owners: tuple[str, int], members: tuple[str, int]
) -> tuple[Any, NDArray[np.int64]]:
    """The matrix with a row for each list, and the index of each list's count."""
    (owner, count), (member, size) = owners, members
    heads = np.empty(min(count, len(numbers)), np.int64)
    found, end = find_lists(numbers.values, start, gap, heads)
    heads = heads[:found]
    is_member = np.zeros(len(numbers), np.bool_)
    is_member[start:end] = True
    is_member[heads] = is_member[heads - gap] = False
    indices = numbers.indices(is_member, 1, size, f"a {member}")
    if found < count:
        place = f"{owner} {found + 1} of {count}"
        length = numbers.whole(end + gap, f"the number of {member}s in {place}")
        numbers.indices(slice(end + gap + 1, None), 1, size, f"a {member}")
        raise numbers.expected(len(numbers), f"all {length:.15g} {member}s of {place}")
    numbers.require_end(end, f"{owner} {count} of {count}")
    starts = np.concatenate([[0], np.cumsum(numbers.values[heads].astype(np.int64))])
    return pattern_of_lists(indices, starts, size), heads


def read_steiner(source: Source) -> Problem:
    numbers = numbers_of(source)
    size, count = numbers.dimension(0, "points"), numbers.whole(1, "the number of sets")
    if list(numbers.line_starts[:2]) != [0, 2]:
        raise numbers.fault(0, "expected a line with the numbers of points and sets")
    return sets_to_hit(numbers, size, count)


def sets_to_hit(numbers: Numbers, size: int, count: int) -> Problem:
    """A row for each line after the two counts."""
    first_line = int(np.searchsorted(numbers.line_starts, 2))
    members = numbers.indices(slice(2, None), 1, size, "a vertex")
    numbers.require_records(first_line, count, "set")
    sets = pattern_of_lists(members, numbers.line_starts[first_line:] - 2, size)
    return _covering(sets, np.ones(size))


def read_sets(source: Source) -> Problem:
    """A column for each line, which may open with `name:`."""
    words, names = Words(source.text), None
    numbers = words.numbers(0)
    if numbers and (found := numbered_values(numbers.values)):
        starts = numbers.line_starts
    else:
        names, members, starts = _named_members(words)
        found = words.numbered(members, 0)
    elements, places = found
    uses = np.bincount(places)
    if (
        not names
        and isinstance(elements[0], str)
        and uses[places[: starts[1]]].max() == 1 < uses.max()
    ):
        words.notes.append("the first line was read as a set; start it with # if it is a title")
    sets = pattern_of_lists(places, starts, len(elements))
    problem = _covering(sets.T, np.ones(len(starts) - 1))
    notes = (*words.notes, *problem.notes)
    return replace(problem, row_names=elements, column_names=names, notes=notes)


def _named_members(words: Words) -> tuple[list[str] | None, list[str], NDArray[np.int64]]:
    lines = [list(filter(None, cells)) for _, cells in words.lines()]
    if words.separator == " " and all(lengths := list(map(_name_length, lines))):
        for cells, length in zip(lines, lengths, strict=True):
            cells[:length] = [" ".join(cells[:length])]
    if not lines:
        raise Malformed("expected a set on each line, found only comments")
    names = None
    if all(cells[0].endswith(":") or ": " in cells[0] for cells in lines):
        parts = [(cells[0] + " ").partition(": ") for cells in lines]
        names = [name for name, _, _ in parts]
        for cells, (_, _, member) in zip(lines, parts, strict=True):
            cells[:1] = [member.strip()] if member.strip() else []
    members = [member for cells in lines for member in cells]
    return names, members, np.cumsum([0, *map(len, lines)])


def _name_length(words: list[str]) -> int:
    return next((count for count, word in enumerate(words, 1) if word.endswith(":")), 0)


def _covering(pattern: Any, costs: Floats) -> Problem:
    listed, A = pattern.nnz, ones_at(pattern)
    notes = (REPEATED_MEMBERS,) if A.nnz < listed else ()
    return Problem("covering", A, np.ones(A.shape[0]), costs, notes=notes)
