"""A sheet of an Excel workbook as CSV, with a line for each of its rows."""

import io
import re
import warnings
from contextlib import closing
from itertools import islice
from typing import Any, NamedTuple

from fastpc._doors._files._source import Malformed, Source, too_large

_MOST_ROWS = 1 << 20  # as in Excel
_TWO_CELLS = re.compile(rb'^,*("[^"\n]*"|[^",\n]+),+[^,\n]', re.MULTILINE)


class Sheet(NamedTuple):
    text: bytes
    title: str
    among: int


def read_sheet(source: Source) -> Sheet:
    """The one that was open when it was saved, unless only another holds a table."""
    try:
        import openpyxl
    except ImportError:
        raise Malformed(
            "reading an Excel workbook needs openpyxl: pip install 'fastpc[excel]', or save the "
            "sheet as CSV"
        ) from None
    try:
        with warnings.catch_warnings():  # about styles and extensions, which do not matter here
            warnings.simplefilter("ignore")
            stream = io.BytesIO(source.data)
            with closing(openpyxl.load_workbook(stream, read_only=True, data_only=True)) as book:
                return _chosen(book, source.allowance)
    except (Malformed, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of all its parsers through
        raise Malformed(f"the Excel workbook is damaged ({error!r:.100})") from None


def _chosen(book: Any, allowance: int) -> Sheet:
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    active, lesser = book.active, None
    for sheet in sorted(sheets, key=lambda sheet: sheet is not active):
        found = Sheet(_as_csv(sheet, allowance), sheet.title, len(sheets))
        if len(list(islice(_TWO_CELLS.finditer(found.text), 2))) == 2:
            return found
        if lesser is None and found.text.strip(b",\n"):
            lesser = found
        allowance -= len(found.text)
    if lesser is None:
        raise Malformed("the workbook is empty")
    return lesser


def _as_csv(sheet: Any, allowance: int) -> bytes:
    sheet.reset_dimensions()  # the declared ones may be wrong, and would be filled with blanks
    text = io.BytesIO()
    for number, row in enumerate(islice(sheet.iter_rows(values_only=True), _MOST_ROWS + 1)):
        text.write(",".join(map(_cell, row)).encode() + b"\n")
        if text.tell() > allowance:
            raise too_large(allowance)
        if number == _MOST_ROWS:
            raise Malformed(f"the sheet has more than Excel's {_MOST_ROWS:,} rows")
    return text.getvalue()


def _cell(value: Any) -> str:
    if value is None or isinstance(value, int | float):
        return "" if value is None else repr(value)
    words = " ".join(str(value).split()).replace('"', '""')
    return f'"{words}"'
