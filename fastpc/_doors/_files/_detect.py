"""Which formats a file could be in, going by its content."""

import re

import numpy as np

from fastpc._doors._files._containers import ZIP_MAGIC
from fastpc._doors._files._dimacs import NEEDS_GRAPH, problem_line
from fastpc._doors._files._headings import edge_columns
from fastpc._doors._files._lp import OBJECTIVE
from fastpc._doors._files._numbers import Numbers, numbers_of
from fastpc._doors._files._source import Malformed, Source, expected, line_end
from fastpc._doors._files._text import to_number

ORLIB = ("orlib-rows", "orlib-columns")
_CONTENT = re.compile(rb"^[^\S\n]*(?=[^\s*\\#])", re.MULTILINE)
# A table's header or title can open like a model, but the model's next keyword will not follow.
_OPENINGS = [
    (format, re.compile(opening, re.IGNORECASE), re.compile(sequel, re.IGNORECASE | re.MULTILINE))
    for format, opening, sequel in (
        ("mtx", rb"%%?MatrixMarket", rb""),
        ("mps", rb"(NAME|ROWS|OBJSENSE?|OBJNAME)(\s|\Z)", rb"^[ \t]*ROWS[ \t]*$"),
        ("lp", OBJECTIVE + rb"([\s\\:]|\Z)", rb"[<>=:]|\bend\b"),
        ("lp", rb"/[*/]", rb"^[ \t]*m(in|ax)\w{0,6}[ \t]*:|[<>=][^\n]{0,80};"),  # lp_solve's
    )
]
_CELLS = re.compile(
    rb'[,;|\t][ "]*([-+.]?\d|true\b|false\b)|(\d|true|false)[ "]*[,;|]', re.IGNORECASE
)
_SAMPLE = 1 << 16
_TABLE_NAME = re.compile(r"\.[ct]sv(\.(gz|bz2|xz))?$", re.IGNORECASE)
# An edge's two ends, after an index and before a weight.
_MOST_EDGE_COLUMNS = 4


def marked_format(source: Source, *, is_graph: bool = False) -> str | None:
    """The format, if the file opens with a mark of it."""
    if source.data.startswith((b"\x93NUMPY", *ZIP_MAGIC)):
        return "npz" if source.data.startswith(ZIP_MAGIC) else "npy"
    sample = _opening(source.text)[2]
    for format, opening, sequel in _OPENINGS:
        if opening.match(sample) and (
            sequel.search(sample) or not (is_graph or _CELLS.search(sample))
        ):
            return format
    return "pace" if problem_line(source.text) else None


def candidates(source: Source) -> tuple[str, ...]:
    """One format, or several if the file is numbers alone and only reading can tell."""
    if format := marked_format(source):
        return (format,)
    text = source.text
    start, first_line, sample = _opening(text)
    if _is_headed_as_edges(text[:start][-_SAMPLE:], first_line):
        raise edges_without_problem()
    named_table = bool(_TABLE_NAME.search(source.name))
    words = first_line.split(maxsplit=4)[:4]
    if words and all(to_number(word) is not None for word in words):
        if not b"".join(words[:2]).isdigit() or (named_table and len(words) == 1):
            return ("csv",)
        headed: tuple[str, ...] = ORLIB
        numbers = numbers_of(source) if len(words) in (2, 3) else None
        if numbers and len(words) == 3:
            counts_lines = len(numbers) == 3 * ((to_number(words[2]) or 0) + 1)
            counts_lines &= len(numbers) == 3 * (len(numbers.line_starts) - 1)
            headed = ("triplets",) if counts_lines else ("triplets", *ORLIB)
        elif numbers and _has_triples(numbers):
            size, count = numbers.values[:2].tolist()
            # In OR-Library's layout by columns, the middle of three numbers would be 1.
            is_system = 6 * count == size * (size - 1) and (numbers.values[3::3] != 1).any()
            headed = ("steiner",) if is_system else (*ORLIB, "steiner")
        # Triplets and OR-Library files that were cut short must not pass for narrow tables.
        return ("csv", *headed) if named_table or len(words) == 4 else headed
    if named_table or _CELLS.search(sample):
        return ("csv",)
    fault = expected(
        text, start, "the start of an MPS, LP, OR-Library, PACE, Matrix Market, triplet or CSV file"
    )
    raise Malformed(
        f"{fault}; a list of edges needs graph= (--graph), and one of sets format='sets' (--format)"
    )


def edges_without_problem() -> Malformed:
    return Malformed(
        f"the file looks like a list of edges; {NEEDS_GRAPH}. If it is a matrix, give "
        "format='csv' (--format csv)"
    )


def has_pairs(source: Source) -> bool:
    """Whether a file of numbers is several lines of two."""
    numbers = numbers_of(source)
    return len(numbers) > 4 and numbers.is_complete and (np.diff(numbers.line_starts) == 2).all()


def _opening(text: bytes) -> tuple[int, bytes, bytes]:
    """Where the content starts, its first line, and a sample from there on."""
    content = _CONTENT.search(text)
    start = content.end() if content else len(text)
    end = line_end(text, start)
    return start, text[start:end], text[start : end + _SAMPLE]


def _is_headed_as_edges(comments: bytes, first_line: bytes) -> bool:
    """SNAP has the header in its last comment."""
    for line in (first_line[:_SAMPLE], comments.rstrip().rpartition(b"\n")[2]):
        words = line.decode(errors="replace").strip("# \t")
        cells = re.split(r"[,;|\t]" if re.search(r"[,;|\t]", words) else " ", words)
        cells = [name for cell in cells if (name := cell.strip('" '))]
        if len(cells) <= _MOST_EDGE_COLUMNS and edge_columns(cells):
            return True
    return False


def _has_triples(numbers: Numbers) -> bool:
    """Whether every line after the first has three."""
    return len(numbers) % 3 == 2 < len(numbers) and (np.diff(numbers.line_starts[1:]) == 3).all()
