"""LP files. HiGHS parses them; this finds beforehand what it would drop or let pass."""

import re
from collections import defaultdict

from fastpc._doors._files._highs import TINY, Findings, read_with_highs
from fastpc._doors._files._source import Source, expected, fault, line_number, quote
from fastpc._doors._files._text import to_number
from fastpc._doors._recognise import OutsideOurClass
from fastpc._problem._problem import Problem
from fastpc._types import Sense

OBJECTIVE = rb"m(?:in|ax)(?:imi[sz]e|imum)?"
_SECTION = re.compile(
    rb"\n[ \t]*(?:(?P<objective>" + OBJECTIVE + rb")"
    rb"|(?P<rows>subject[ \t]+to|such[ \t]+that|s\.t\.|st\.?)"
    rb"|(?P<binaries>bin(?:ary|aries)?)"
    rb"|(?P<beyond>sos|lazy[ \t]+constraints|user[ \t]+cuts|general[ \t]+constraints|pwlobj)"
    rb"|(?P<other>bounds?|gen(?:erals?)?|integers?|semi(?:s|-continuous)?)"
    rb"|(?P<end>end))(?=\s|\Z)(?![ \t]*[:<>=])",
    re.IGNORECASE,
)
_COMMENT = re.compile(rb"\\[^\n]*")
_NUMBER = rb"(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_RELATION = re.compile(rb"[<>=]+[\s+-]*(" + _NUMBER + rb"|inf(?:inity)?)?", re.IGNORECASE)
_CONSTANT = re.compile(rb"[-+:]\s*(" + _NUMBER + rb")\s*(?=[-+]|\Z)")
_QUADRATIC = re.compile(rb"(?<![^-+\s])\[")
_MAYBE_TINY = re.compile(rb"[eE]-|\.0{11}")
_TERM = re.compile(rb"([-+][-+\s]*)(?:(" + _NUMBER + rb")[\s*]*)?([^-+\s]*)")
_EXTREME = re.compile(rb"[eE][-+]?0*[1-9]\d\d")
_EXTREME_NUMBER = re.compile(rb"(?<![^-+\s:<>=])" + _NUMBER)


def read_lp(source: Source, sense: Sense | None = None) -> Problem:
    # Line numbers stay as they are, for HiGHS's messages too.
    text = _COMMENT.sub(b"", source.text)
    findings = Findings(sense=sense)
    headers = list(_SECTION.finditer(b"\n" + text))
    if not headers or headers[0].lastgroup != "objective" or text[: headers[0].start()].strip():
        raise expected(text, len(text) - len(text.lstrip()), "Minimize or Maximize")
    if all(header.lastgroup != "end" for header in headers):
        raise expected(text, len(text), "End")
    _require_representable(text)

    rows = 0
    for header, end in zip(headers, [*(h.start() for h in headers[1:]), len(text)], strict=True):
        start = header.end() - 1
        if header.lastgroup == "rows":
            rows = _check_rows(text, start, end, rows, findings)
        elif header.lastgroup == "binaries":  # HiGHS lets an earlier, wider bound stand
            findings.binaries.update(text[start:end].decode().split())
        elif header.lastgroup == "beyond" and text[start:end].strip():
            raise OutsideOurClass(
                f"line {line_number(text, start - 1)} opens the section {quote(header['beyond'])}"
            )
        elif header.lastgroup == "end" and (rest := text[start:].lstrip()):
            raise expected(text, len(text) - len(rest), "nothing after End")
    return read_with_highs(text + b"\n", "lp", findings)


def _require_representable(text: bytes) -> None:
    if _EXTREME.search(text):
        for number in _EXTREME_NUMBER.finditer(text):
            if to_number(number[0]) is None:
                raise expected(text, number.start(), "a number that float64 can hold")


def _check_rows(text: bytes, start: int, end: int, row: int, findings: Findings) -> int:
    """Checks the constraints in a span, the first being number `row`. Returns the next number."""
    for relation in _RELATION.finditer(text, start, end):
        label, _, terms = text[start : relation.start()].rpartition(b":")
        name = quote(label.strip() or f"R{row + 1}")
        if b"[" in terms and _QUADRATIC.search(terms):
            raise OutsideOurClass(f"row {name} has a quadratic term")
        if text.startswith(b"->", relation.start() - 1):
            raise OutsideOurClass(
                f"line {line_number(text, relation.start())} has an indicator constraint"
            )
        if relation[1] is None:
            raise expected(text, relation.end(), "a number as the right-hand side")
        terms = b"+" + terms
        for constant in _CONSTANT.finditer(terms):
            if to_number(constant[1]):
                raise fault(
                    text,
                    relation.start() - len(terms) + constant.start(1),
                    f"expected a variable after {quote(constant[1])} in row {name}; "
                    "move constants to the right-hand side",
                )
        if _MAYBE_TINY.search(terms):
            findings.tiny_entries += [
                (row, column, value)
                for column, value in _coefficients(terms).items()
                if 0 < abs(value) <= TINY
            ]
        start, row = relation.end(), row + 1
    return row


def _coefficients(terms: bytes) -> dict[str, float]:
    sums: dict[str, float] = defaultdict(float)
    for signs, number, column in _TERM.findall(terms):
        sums[column.decode()] += (-1) ** signs.count(b"-") * float(number or 1)
    return sums
