"""Text as lines of names, for lists of edges and of sets."""

import re
import unicodedata
from collections.abc import Iterator
from typing import Any

import numpy as np

from fastpc._doors._files._headings import is_missing
from fastpc._doors._files._layout import DECLARED_SEPARATOR, RECORD, Line, split
from fastpc._doors._files._numbers import Numbers
from fastpc._doors._files._source import fault, quote
from fastpc._doors._named._names import numbered
from fastpc._types import Floats, Indices

_SAMPLE = 1 << 16
_LINE = re.compile(rb"[^\n]+")
# "#tag" may be a name, unless the names are numbers. "#N/A" is a spreadsheet's missing value.
_COMMENT = re.compile(rb"\n[ \t]*(?:[#%](?![\w])|//)[^\n]*")
_ANY_COMMENT = re.compile(rb"\n[ \t]*(?!#N/A|#[A-Z/0]+[!?])(?:[#%]|//)[^\n]*")
_NUMBERED = re.compile(rb'\n[ \t,;"]*\d+[ \t,;|"\n]')
_SPACED_NUMBERS = re.compile(rb"\n[ \t]*\d+ +\d+\s")
_TIGHT_COMMA = re.compile(rb"[^\s\d],\w")  # which a title would not have
_WHOLE = re.compile(r"(\d{1,30})(\.0*)?", re.ASCII)


class Words:
    """`text` keeps the file's line numbers, but has lost its comments."""

    def __init__(self, text: bytes) -> None:
        declared = DECLARED_SEPARATOR.match(text)
        if declared:
            text = b"\n" * declared[0].count(b"\n") + text[declared.end() :]
        if any(mark in text for mark in (b"#", b"%", b"//")):
            bare = _ANY_COMMENT.sub(b"\n", b"\n" + text)
            text = bare if _NUMBERED.search(bare, 0, _SAMPLE) else _COMMENT.sub(b"\n", b"\n" + text)
            text = text[1:]
        self.text = text if text.isascii() else unicodedata.normalize("NFC", text.decode()).encode()
        self.notes: list[str] = []
        self.separator = declared[1].decode() if declared else _separator(text)

    def lines(self, start: int = 0) -> Iterator[Line]:
        """Those that hold anything."""
        separator = self.separator
        is_quoted = b'"' in self.text
        for found in (RECORD if is_quoted else _LINE).finditer(self.text, start):
            record = found[0].decode()
            if is_quoted:
                cells = split(record, separator)
            elif separator == " ":
                cells = record.split()
            else:
                cells = [cell.strip() for cell in record.rstrip(separator + " \t").split(separator)]
            if any(cells):
                yield Line(found.start(), cells)

    def numbers(self, start: int) -> Numbers | None:
        """If there is nothing else from `start` on. Empty cells are passed over."""
        text = self.text
        if self.separator not in " \t":
            text = text.replace(self.separator.encode(), b" ")
        numbers = Numbers(text, start, comment="\0")  # none are left
        return numbers if numbers.is_complete else None

    def cells(self, start: int, width: int) -> list[str] | None:
        """All from `start` on, if each line is just `width` of them, filled and unquoted."""
        text, separator = self.text[start:].rstrip() + b"\n", self.separator.encode()
        others = bytes(set(range(256)) - {ord(separator), ord("\n"), ord('"'), ord("\t")})
        marks, line = text.translate(None, others), separator * (width - 1) + b"\n"
        if marks.count(line) * width != len(marks):
            return None
        cells = list(map(str.strip, text[:-1].replace(separator, b"\n").decode().split("\n")))
        return cells if all(cells) else None

    def numbered(self, words: list[str], start: int) -> tuple[list[Any], Indices]:
        """Of words from `start` on. Whole numbers are taken as such, if there is nothing else."""
        names, places = numbered(words)
        others = [name for name in names if not _WHOLE.fullmatch(name)]
        if not others:
            numbers, order = numbered([int(name.partition(".")[0]) for name in names])
            return numbers, order[places]
        if len(others) < len(names) and all(map(is_missing, others)):
            position = self.text.find(others[0].encode(), start)
            raise fault(self.text, position, f"expected a name, found {quote(others[0])}")
        if 2 * len(others) <= len(names):
            self.notes.append(f"{quote(others[0])} was read as a name, though most are numbers")
        spellings: dict[str, str] = {}
        for name in others:
            plain = unicodedata.normalize("NFKC", name).casefold().rstrip(".")
            if (earlier := spellings.setdefault(plain, name)) != name:
                self.notes.append(f"{quote(earlier)} and {quote(name)} were read as two names")
                break
        return names, places


def _separator(text: bytes) -> str:
    """Going by the end of the sample, which is past any title."""
    lines = [line for line in text[:_SAMPLE].split(b"\n") if line.strip(b" \t,;|")]
    if lines and not _TIGHT_COMMA.search(lines[0]):
        lines = lines[1:] or lines
    sample = b"".join(b"\n" + line.strip() for line in lines) + b"\n"
    if not _SPACED_NUMBERS.search(sample):
        counts = {mark: sum(mark.encode() in line.strip() for line in lines) for mark in "\t;|,"}
        most = max(counts.values())
        if most:
            return next(mark for mark, count in counts.items() if count == most)
    return " "


def numbered_values(values: Floats) -> tuple[list[Any], Indices] | None:
    """None unless they are whole, and small enough to have been read exactly."""
    if (abs(values) < 2**53).all() and ((whole := values.astype(np.int64)) == values).all():
        return numbered(whole)
    return None
