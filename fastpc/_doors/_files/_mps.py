"""MPS files, free and fixed.

HiGHS builds the model, but its reader trusts the text: it takes "1,5" for 1, a column called NAME
for a section, and the right-hand side of a second objective for the offset. So each line is checked
here first, and handed on in a plain free form that it cannot mistake.
"""

import math
import re
from collections.abc import Callable

from fastpc._doors._files._highs import TINY, Findings, read_with_highs
from fastpc._doors._files._mps_scan import skip_plain_entries
from fastpc._doors._files._source import Malformed, Source, expected, fault, line_end, quote
from fastpc._doors._files._text import to_number
from fastpc._doors._recognise import OutsideOurClass
from fastpc._problem._problem import Problem
from fastpc._types import Sense

_ORDER = {b"ROWS": 1, b"COLUMNS": 2, b"RHS": 3, b"RANGES": 3, b"BOUNDS": 3, b"ENDATA": 3}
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
_KEYWORDS = {*_ORDER, *_SETTINGS, *_BEYOND_LP}
_SENSES: dict[bytes, Sense] = {
    **dict.fromkeys((b"MIN", b"MINIMIZE", b"MINIMISE"), "min"),
    **dict.fromkeys((b"MAX", b"MAXIMIZE", b"MAXIMISE"), "max"),
}
# The lower and upper bound that each type sets. NaN stands for the line's number.
_BOUNDS: dict[bytes, tuple[float | None, float | None]] = {
    **dict.fromkeys((b"LO", b"LI"), (math.nan, None)),
    **dict.fromkeys((b"UP", b"UI", b"SC", b"SI"), (None, math.nan)),
    b"FX": (math.nan, math.nan),
    b"FR": (-math.inf, math.inf),
    b"MI": (-math.inf, None),
    b"PL": (None, math.inf),
    b"BV": (0.0, 1.0),
}
_FIXED_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_INFINITY = re.compile(rb"[-+]?inf(inity)?", re.IGNORECASE)
_PULP_SENSE = re.compile(rb"\s*\*SENSE:Maximize")
# Stands for a space in a name, and keeps a name from being a keyword or the name of a set.
_ESCAPE = b"\x01"
_NOT_A_ROW = -1

Words = list[bytes]


def read_mps(source: Source, sense: Sense | None = None) -> Problem:
    screen = _Screen(source.text)
    text = screen.run()
    screen.findings.sense = sense or screen.findings.sense
    return read_with_highs(text, "mps", screen.findings)


class _Screen:
    """One pass over the lines. A handler raises before it changes anything."""

    def __init__(self, text: bytes) -> None:
        self.text = text
        self.findings = Findings()
        self.section = b""
        self.plain: dict[bytes, list[bytes | memoryview]] = {section: [] for section in _ORDER}
        self.opened: list[bytes] = []
        self.rows: dict[bytes, int] = {}
        self.constraints: list[str] = []
        self.objective = b""
        self.free_rows: list[bytes] = []
        self.columns: dict[bytes, None] = {}
        self.markers: list[int] = []  # the count of columns at each
        self.bounds: dict[tuple[bytes, bytes], float] = {}
        self.set_names: dict[bytes, bytes] = {}

    def run(self) -> bytes:
        text, position = self.text, 0
        while position < len(text):
            end = line_end(text, position)
            try:
                self._line(text[position:end])
            except Malformed as error:
                raise fault(text, position, str(error)) from None
            position = end + 1
            if self.section == b"COLUMNS" and position < len(text):
                end = skip_plain_entries(text, position, self.rows, self.columns, _KEYWORDS, TINY)
                self.plain[self.section].append(memoryview(text)[position:end])
                position = end
        if self.section != b"ENDATA":
            raise expected(text, len(text), "ENDATA")
        self._conclude()
        return b"".join(
            part for name, lines in self.plain.items() for part in (name, b"\n", *lines)
        )

    def _conclude(self) -> None:
        findings = self.findings
        findings.row_names = self.constraints
        findings.column_names = [column.decode() for column in self.columns]
        if self.free_rows:
            findings.notes.append(
                f"the objective is row {quote(self.objective)}; other N rows constrain nothing and "
                f"were left out ({len(self.free_rows)} in all, from {quote(self.free_rows[0])} on)"
            )
        columns, edges = list(self.columns), [*self.markers, len(self.columns)]
        if binaries := sum(
            (column, b"L") not in self.bounds and (column, b"U") not in self.bounds
            for start, end in zip(edges[::2], edges[1::2], strict=False)
            for column in columns[start:end]
        ):
            findings.notes.append(
                "integer variables with no line in BOUNDS lie between 0 and 1, by MPS convention "
                f"({binaries} in all)"
            )
        if findings.sense is None and _PULP_SENSE.match(self.text):
            findings.sense = "max"
            findings.notes.append("the objective is maximised, as the comment *SENSE says")

    def _line(self, line: bytes) -> None:
        words = line.split()
        if not words or line.startswith(b"*"):
            return
        if words[0].upper() in _KEYWORDS and self._is_header(line, words):
            self._header(words)
            return
        handler = _HANDLERS.get(self.section, _Screen._stray)
        try:
            handler(self, words)
        except Malformed as error:
            if words[0].startswith(b"*") or words[0] == b"$":  # an indented comment
                return
            try:
                handler(self, _fixed_fields(line) or words)
            except Malformed:
                raise error from None

    def _is_header(self, line: bytes, words: Words) -> bool:
        """Keywords are also legal names of columns and of sets."""
        keyword = words[0].upper()
        if len(words) == 1 or keyword in _ORDER:
            return len(words) == 1
        has_argument = len(words) == 2 or keyword == b"CSECTION"
        return not self.opened or (has_argument and not line[:1].isspace())

    def _header(self, words: Words) -> None:
        keyword = words[0].upper()
        if self.section == b"ENDATA" and keyword not in _BEYOND_LP:
            self._stray(words)
        if keyword in _ORDER:
            due = (b"ROWS", b"COLUMNS")[len(self.opened) : len(self.opened) + 1]
            if keyword in self.opened or (due and keyword not in due):
                wanted = due[0].decode() if due else "each section once"
                raise Malformed(f"expected {wanted}, found {quote(words[0])}")
            if keyword == b"COLUMNS" and self.objective and self.objective not in self.rows:
                raise Malformed(f"expected an N row {quote(self.objective)}, which OBJNAME names")
            self.opened.append(keyword)
        self.section = keyword
        if keyword == b"NAME":
            self.findings.name = b" ".join(words[1:]).decode()
        elif len(words) > 1 and keyword in _SETTINGS:
            _HANDLERS[keyword](self, words[1:])

    def _stray(self, words: Words) -> None:
        if self.section in _BEYOND_LP:
            raise OutsideOurClass(
                f"section {self.section.decode()} has {_BEYOND_LP[self.section]}, "
                f"first {quote(b' '.join(words))}"
            )
        wanted = "nothing after ENDATA" if self.section == b"ENDATA" else "a section such as ROWS"
        raise Malformed(f"expected {wanted}, found {quote(words[0])}")

    def _emit(self, *words: bytes) -> None:
        self.plain[self.section].append(b" %s\n" % b" ".join(words))

    def _sense(self, words: Words) -> None:
        sense = _SENSES.get(b" ".join(words).upper())
        if sense is None or self.findings.sense not in (None, sense):
            raise Malformed(f"expected one of MIN and MAX, found {quote(b' '.join(words))}")
        self.findings.sense = sense

    def _objective_name(self, words: Words) -> None:
        if self.objective or self.opened:
            raise Malformed("expected one OBJNAME, before ROWS")
        self.objective = b" ".join(words)

    def _row(self, words: Words) -> None:
        relation = words[0].upper()
        if (
            relation not in b"N L G E".split()
            or not words[1:]
            or not _ends_line(b"".join(words[2:]))
        ):
            raise Malformed(f"expected N, L, G or E and a name, found {quote(b' '.join(words))}")
        row = words[1]
        if row in self.rows:
            raise Malformed(f"expected a new row, found {quote(row)} again")
        if relation != b"N":
            if row == self.objective:
                raise Malformed(f"expected {quote(row)}, which OBJNAME names, to be an N row")
            self.rows[row] = len(self.constraints)
            self.constraints.append(row.decode())
        else:
            self.rows[row] = _NOT_A_ROW
            self.objective = self.objective or row
            if row == self.objective:  # HiGHS takes the first N row
                self.plain[self.section].insert(0, b" N %s\n" % _escaped(row))
                return
            self.free_rows.append(row)
        self._emit(relation, _escaped(row))

    def _pairs(self, words: Words, infinite: bool) -> list[tuple[bytes, float]]:
        pairs = []
        for start in range(0, max(len(words), 1), 2):
            row, number = [*words[start : start + 2], b"", b""][:2]
            if row not in self.rows:
                if start and _ends_line(row):
                    break
                raise Malformed(f"expected a row that ROWS defines, found {_shown(row)}")
            pairs.append((row, _number(number, infinite)))
        return pairs

    def _entries(self, words: Words) -> None:
        if (
            len(words) > 2
            and words[1].strip(b"'\"").upper() == b"MARKER"
            and words[1] not in self.rows
        ):
            self._marker(words[2:])
            return
        column, pairs = words[0], self._pairs(words[1:], infinite=False)
        if column in self.columns and column != next(reversed(self.columns)):
            raise Malformed(f"expected the lines of column {quote(column)} to be together")
        self.columns[column] = None
        for row, value in pairs:
            if 0 < abs(value) <= TINY and self.rows[row] != _NOT_A_ROW:
                self.findings.tiny_entries.append((self.rows[row], column.decode(), value))
            self._emit(_escaped_column(column), _escaped(row), b"%r" % value)

    def _marker(self, words: Words) -> None:
        marker, due = (
            words[0].strip(b"'\"").upper(),
            b"INTEND" if len(self.markers) % 2 else b"INTORG",
        )
        if b"SOSORG" in b"".join(words):
            raise OutsideOurClass("a marker in COLUMNS opens a special ordered set")
        if marker != due:
            raise Malformed(f"expected the marker {quote(due)}, found {quote(marker)}")
        self.markers.append(len(self.columns))
        self._emit(b"marker 'MARKER' '%s'" % marker)

    def _one_set(self, name: bytes) -> None:
        first = self.set_names.setdefault(self.section, name)
        if name != first:
            raise Malformed(
                f"expected one set in {self.section.decode()}, found {quote(name)} after "
                f"{quote(first)}; keep the one that is meant"
            )

    def _sides(self, words: Words) -> None:
        """A line of RHS or RANGES, whose set may have no name."""
        unnamed = words[0] in self.rows and (
            len(words) % 2 == 0 or (words[1:2] and words[1] not in self.rows)
        )
        pairs = self._pairs(words if unnamed else words[1:], infinite=True)
        if self.section == b"RANGES" and any(self.rows[row] == _NOT_A_ROW for row, _ in pairs):
            raise Malformed("expected a range on a constraint, found one on an N row")
        if not unnamed:
            self._one_set(words[0])
        for row, value in pairs:
            if self.rows[row] != _NOT_A_ROW or row == self.objective:
                self._emit(_ESCAPE, _escaped(row), b"%r" % value)

    def _bound(self, words: Words) -> None:
        relation = words[0].upper()
        if relation not in _BOUNDS:
            raise Malformed(f"expected a type of bound such as UP or LO, found {quote(words[0])}")
        valued = math.nan in _BOUNDS[relation]
        fields = [*words[1:], b"", b"", b"", b""]
        unnamed = fields[0] in self.columns and not (
            fields[1 + valued] and fields[1] in self.columns
        )
        column, number, rest = (fields if unnamed else fields[1:])[:3]
        if column not in self.columns:
            raise Malformed(f"expected a column that COLUMNS defines, found {_shown(column)}")
        if relation in (b"SC", b"SI"):
            raise OutsideOurClass(f"column {quote(column)} is semi-continuous")
        value = 0.0
        if valued or not _ends_line(number):  # some writers give a number that means nothing
            value = _number(number, infinite=True)
            if not _ends_line(rest):
                raise Malformed(f"expected the end of the line, found {quote(rest)}")
        if not unnamed:
            self._one_set(fields[0])
        sides = (b"LI", b"UI") if relation in (b"LI", b"UI", b"BV") else (b"LO", b"UP")
        for side, bound in zip(sides, _BOUNDS[relation], strict=True):
            if bound is not None:
                self._set_bound(column, side, value if math.isnan(bound) else bound)

    def _set_bound(self, column: bytes, side: bytes, value: float) -> None:
        """Of two bounds on one side, some solvers keep the first and some the last."""
        key = (column, side[:1])
        if key not in self.bounds:
            self.bounds[key] = value
            self._emit(side, _ESCAPE, _escaped_column(column), b"%r" % value)
        elif self.bounds[key] != value:
            raise Malformed(
                f"expected one bound on each side of {quote(column)}, "
                f"found {value:g} after {self.bounds[key]:g}"
            )


_HANDLERS: dict[bytes, Callable[[_Screen, Words], None]] = {
    b"OBJSENSE": _Screen._sense,
    b"OBJSENS": _Screen._sense,
    b"OBJNAME": _Screen._objective_name,
    b"ROWS": _Screen._row,
    b"COLUMNS": _Screen._entries,
    b"RHS": _Screen._sides,
    b"RANGES": _Screen._sides,
    b"BOUNDS": _Screen._bound,
}


def _fixed_fields(line: bytes) -> Words:
    """The fields that are filled, if the line keeps to the columns of the fixed form."""
    fields = _FIXED_FIELDS.fullmatch(line.decode().ljust(61))
    return list(filter(None, (part.encode().strip() for part in fields.groups()))) if fields else []


def _ends_line(word: bytes) -> bool:
    """Whether a word after a line's last field is missing or opens a comment."""
    return word[:1] in (b"", b"$", b"*")


def _number(word: bytes, infinite: bool) -> float:
    value = to_number(word)
    if value is not None:
        return value
    if infinite and _INFINITY.fullmatch(word):
        return -math.inf if word.startswith(b"-") else math.inf
    raise Malformed(f"expected a finite number, found {_shown(word)}")


def _shown(word: bytes) -> str:
    return quote(word) if word else "the end of the line"


def _escaped(name: bytes) -> bytes:
    return name.replace(b" ", _ESCAPE)


def _escaped_column(name: bytes) -> bytes:
    is_plain = name.upper() not in _KEYWORDS and not name.startswith(b"*")
    return _escaped(name if is_plain else _ESCAPE + name)
