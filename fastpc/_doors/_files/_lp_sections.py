"""The headers of an LP file, whose keywords are also legal names of variables."""

import re

from fastpc._doors._files._lp_statements import Statements
from fastpc._doors._files._source import expected, fault, line_number, quote
from fastpc._doors._recognise import OutsideOurClass
from fastpc._types import Sense

_SPELLINGS = {
    "min": "minimize, minimise, minimum, min",
    "max": "maximize, maximise, maximum, max",
    "rows": "subject to, such that, s.t., st., st",
    "bounds": "bounds, bound",
    "binaries": "binaries, binary, bin",
    "beyond": "sos, lazy constraints, user cuts, general constraints, pwlobj",
    "generals": "generals, general, gen, integers, integer",
    "semi": "semi-continuous, semis, semi",
    "end": "end",
}
_SECTIONS = {
    spelling.encode(): section
    for section, spellings in _SPELLINGS.items()
    for spelling in spellings.split(", ")
}
_FIRST_WORDS = tuple({spelling.split()[0] for spelling in _SECTIONS})
_HEADER = re.compile(
    rb"(%s)(?=[\s\\]|\Z)(?![ \t]*[:<>=])"
    % b"|".join(re.escape(spelling).replace(rb"\ ", rb"[ \t]+") for spelling in _SECTIONS),
    re.IGNORECASE,
)
_GOES_ON = re.compile(rb"[ \t]*(?:[-+]|free\b)", re.IGNORECASE)
_NOTHING = re.compile(rb"(?:\s+|\\[^\n]*)*")
_LISTS = ("binaries", "generals", "semi")


class Sections:
    """Walks from header to header, and leaves what is between them to `statements`."""

    def __init__(self, text: bytes) -> None:
        self._text = text
        self.statements = statements = Statements(text, _FIRST_WORDS, self._is_header)
        header = self._next_header()
        if not header or _section_of(header) not in ("min", "max"):
            raise expected(text, statements.position, "Minimize or Maximize")
        self.sense: Sense = "min" if _section_of(header) == "min" else "max"
        self._opened: set[str] = set()
        self._open(header)
        self._objective_start = statements.position
        self._indents = self._indent(statements.position) != self._indent(header.start())
        statements.read_objective()
        self.objective_end = statements.position
        while self._section != "end":
            if not (header := self._next_header()):
                raise expected(text, statements.position, "End")
            self._open(header)
            self._read_section()
        if statements.position < len(text):
            raise expected(text, statements.position, "nothing after End")

    def _next_header(self) -> re.Match[bytes] | None:
        return _HEADER.match(self._text, self.statements.position)

    def _open(self, header: re.Match[bytes]) -> None:
        self._header, self._section = header, _section_of(header)
        self._header_indent = self._indent(header.start())
        self._opened.add(self._section)
        self.statements.skip_to(header.end())

    def _read_section(self) -> None:
        section, header, statements = self._section, self._header, self.statements
        if section == "rows":
            statements.read_rows()
        elif section == "bounds":
            statements.read_bounds()
        elif section in _LISTS:
            statements.read_list(section)
        elif section in ("min", "max"):
            raise fault(self._text, header.start(), "expected one objective, found a second")
        elif section == "beyond" and not statements.is_section_over():
            line = line_number(self._text, header.start())
            raise OutsideOurClass(f"line {line} opens the section {quote(header[0])}")

    def _indent(self, position: int) -> int:
        return position - self._text.rfind(b"\n", 0, position) - 1

    def _is_header(self, position: int) -> bool:
        header = _HEADER.match(self._text, position)
        if not header:
            return False
        section, is_column = _section_of(header), self.statements.is_column(header[0])
        if _GOES_ON.match(self._text, header.end()):
            return section in ("rows", "bounds") and section not in self._opened and not is_column
        if position == self._objective_start and section != "rows":  # it may be the only term
            following = _HEADER.match(self._text, _after_nothing(self._text, header.end()))
            return not following or _section_of(following) != "rows"
        if not is_column or self._section not in _LISTS:
            return True
        if section == "end":
            return _after_nothing(self._text, header.end()) == len(self._text)
        return self._is_header_in_list(header)

    def _is_header_in_list(self, header: re.Match[bytes]) -> bool:
        """A variable of that name exists, so the layout has to tell."""
        section, word = _section_of(header), header[0]
        if section in ("min", "max", "rows") or self._indent(header.start()) != self._header_indent:
            return False
        if self._indents:
            return True
        if word[:1].isupper() != self._header[0][:1].isupper() or section in self._opened:
            return False
        raise fault(
            self._text,
            header.start(),
            f"{quote(word)} could open a section or be the variable of that name; indent it if it "
            "is the variable, or rename the variable",
        )


def _section_of(header: re.Match[bytes]) -> str:
    return _SECTIONS[b" ".join(header[0].lower().split())]


def _after_nothing(text: bytes, position: int) -> int:
    found = _NOTHING.match(text, position)
    return found.end() if found else position
