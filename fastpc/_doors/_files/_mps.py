"""MPS files: their headers, and the model that their sections add up to."""

from itertools import compress
from typing import Any

import numpy as np

from fastpc._doors._files._mps_lines import SECTIONS, MpsLines
from fastpc._doors._files._source import Malformed, Source, expected, fault, line_end, quote
from fastpc._doors._files._writers import losses, take_pulps_sense
from fastpc._doors._files._written import Written, as_problem
from fastpc._doors._recognise import OutsideOurClass
from fastpc._problem._problem import Problem
from fastpc._types import Floats, Sense

# ROWS and COLUMNS come first, and the others in any order.
_IN_ORDER = (*SECTIONS, b"ENDATA")
_SETTINGS = (b"NAME", b"OBJSENSE", b"OBJSENS", b"OBJNAME")
_BEYOND_LP = {
    **dict.fromkeys((b"QUADOBJ", b"QMATRIX", b"QSECTION", b"QCMATRIX"), "a quadratic term"),
    **dict.fromkeys((b"SOS", b"SETS"), "a special ordered set"),
    **dict.fromkeys((b"PWLOBJ", b"PWLNAM", b"PWLCON"), "a piecewise-linear function"),
    **dict.fromkeys((b"LAZYCONS", b"DELAYEDROWS", b"USERCUTS", b"MODELCUTS"), "a lazy row or cut"),
    b"CSECTION": "a cone",
    b"INDICATORS": "an indicator constraint",
    b"GENCONS": "a general constraint",
}
_KEYWORDS = {*_IN_ORDER, *_SETTINGS, *_BEYOND_LP}
_SENSES: dict[bytes, Sense] = {
    **dict.fromkeys((b"MIN", b"MINIMIZE", b"MINIMISE"), "min"),
    **dict.fromkeys((b"MAX", b"MAXIMIZE", b"MAXIMISE"), "max"),
}


def read_mps(source: Source, sense: Sense | None = None) -> Problem:
    return as_problem(parse_mps(source.text), sense)


def parse_mps(text: bytes) -> Written:
    headers = _Headers(text)
    model = _assemble(headers.lines)
    model.name, model.sense = headers.name, headers.sense
    if model.sense is None:
        take_pulps_sense(model, text)
    model.notes += losses(text)
    return model


class _Headers:
    """Walks from header to header, and leaves the data sections to `lines`."""

    def __init__(self, text: bytes) -> None:
        self.lines = MpsLines(text, _is_header_among_data)
        self.name = ""
        self.sense: Sense | None = None
        self._section = b""
        self._opened: list[bytes] = []
        position = 0
        while position < len(text):
            end = line_end(text, position)
            try:
                self._line(text[position:end])
            except Malformed as error:
                raise fault(text, position, str(error)) from None
            position = end + 1
            if self._section in SECTIONS:
                position = self.lines.read_section(self._section, position)
        if b"ENDATA" not in self._opened:
            raise expected(text, len(text), "ENDATA")

    def _line(self, line: bytes) -> None:
        words = line.split()
        if not words or words[0].startswith(b"*") or words[0] == b"$":
            return
        is_early = not self._opened and words[0].upper() in _KEYWORDS.difference(_IN_ORDER)
        if is_early or _is_header_among_data(line):
            self._header(words)
        else:
            self._content(words)

    def _header(self, words: list[bytes]) -> None:
        keyword, opened, lines = words[0].upper(), self._opened, self.lines
        if b"ENDATA" in opened and keyword not in _BEYOND_LP:
            raise Malformed(f"expected nothing after ENDATA, found {quote(words[0])}")
        if keyword in _IN_ORDER:
            due = _IN_ORDER[len(opened) : 2][:1]
            if keyword in opened or (due and keyword not in due):
                wanted = due[0].decode() if due else "each section once"
                raise Malformed(f"expected {wanted}, found {quote(words[0])}")
            if opened and lines.objective_name and lines.objective >= len(lines.row_names.spelled):
                name = quote(lines.objective_name)
                raise Malformed(f"expected an N row {name}, which OBJNAME names")
            opened.append(keyword)
        self._section = keyword
        if keyword == b"NAME":
            self.name = b" ".join(words[1:]).decode()
        elif len(words) > 1 and keyword in _SETTINGS:
            self._content(words[1:])

    def _content(self, words: list[bytes]) -> None:
        section, content = self._section, b" ".join(words)
        if section in (b"OBJSENSE", b"OBJSENS"):
            sense = _SENSES.get(content.upper())
            if sense is None or self.sense not in (None, sense):
                raise Malformed(f"expected one of MIN and MAX, found {quote(content)}")
            self.sense = sense
        elif section == b"OBJNAME":
            if self.lines.objective_name or self._opened:
                raise Malformed("expected one OBJNAME, before ROWS")
            self.lines.objective_name = content
        elif section in _BEYOND_LP:
            raise OutsideOurClass(
                f"section {section.decode()} has {_BEYOND_LP[section]}, first {quote(content)}"
            )
        else:
            wanted = "nothing after ENDATA" if section == b"ENDATA" else "a section such as ROWS"
            raise Malformed(f"expected {wanted}, found {quote(words[0])}")


def _is_header_among_data(line: bytes) -> bool:
    """Keywords are also legal names of columns and of sets."""
    keyword, *arguments = line.upper().split()
    if keyword not in _KEYWORDS or (arguments and keyword in _IN_ORDER):
        return False
    return not arguments or (
        not line[:1].isspace() and (len(arguments) == 1 or keyword == b"CSECTION")
    )


def _assemble(lines: MpsLines) -> Written:
    rows, columns, A = lines.finished()
    names, notes, offset = lines.row_names.spelled, [], 0.0
    if lines.objective < len(rows):
        objective = names.pop(lines.objective)
        offset = 0.0 - float(_given_or(rows["side"][lines.objective], 0.0))
        if np.isinf(offset):
            raise Malformed(f"expected a finite constant in row {quote(objective)}")
        rows = np.delete(rows, lines.objective)
        if (is_free := rows["relation"] == b"N").any():
            notes.append(
                f"the objective is row {quote(objective)}; other N rows constrain nothing and were "
                f"left out ({is_free.sum()} in all, from {quote(names[is_free.argmax()])} on)"
            )
            rows, names = rows[~is_free], list(compress(names, ~is_free))
            A = A[np.flatnonzero(~is_free)]
    if lines.repeats:
        notes.append(f"entries given twice with one number count once ({lines.repeats} in all)")
    is_binary = columns["is_whole"] & np.isnan(columns["lower"]) & np.isnan(columns["upper"])
    if is_binary.any():
        notes.append(
            "integer variables with no line in BOUNDS lie between 0 and 1, by MPS convention "
            f"({is_binary.sum()} in all)"
        )
    row_lower, row_upper = _limits(rows)
    return Written(
        A,
        row_lower,
        row_upper,
        columns["cost"].copy(),
        _given_or(columns["lower"], 0.0),
        _given_or(columns["upper"], np.where(is_binary, 1.0, np.inf)),
        columns["is_whole"].copy(),
        names,
        lines.column_names.spelled,
        offset,
        notes=notes,
    )


def _given_or(numbers: Floats, default: Any) -> Floats:
    return np.where(np.isnan(numbers), default, numbers)


@np.errstate(invalid="ignore", over="ignore")
def _limits(rows: Any) -> tuple[Floats, Floats]:
    """A range opens an equality on the side of its sign, and closes the others' open side."""
    relation, side = rows["relation"], _given_or(rows["side"], 0.0)
    width = _given_or(rows["range"], np.where(relation == b"E", 0.0, np.inf))
    goes_down = (relation == b"L") | ((relation == b"E") & (width < 0))
    reach = np.where(goes_down, -abs(width), abs(width))
    other = np.where(np.isinf(reach), reach, side + reach)
    return np.where(goes_down, other, side), np.where(goes_down, side, other)
