"""Text as a stream of numbers, with checks that name the line of the first wrong one."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from fastpc._doors._files._scanner import scan_numbers
from fastpc._doors._files._source import Malformed, Source, expected, fault, largest_dimension
from fastpc._types import Floats

BATCH = 1 << 18

Selection = slice | NDArray[np.bool_] | NDArray[np.int64]


class Numbers:
    """The numbers from `start` up to the first other word, without the comment lines."""

    def __init__(self, text: bytes, start: int = 0, comment: str = "#") -> None:
        self.text = text
        self._comment = ord(comment)
        self._batch_starts = [start]
        values: list[Floats] = []
        leads = []
        while not values or len(values[-1]) == BATCH:
            batch, batch_leads, end = self._scan(self._batch_starts[-1], BATCH)
            values.append(batch)
            leads.append(batch_leads)
            self._batch_starts.append(end)
        self.values: Floats = np.concatenate(values)
        self._leads = np.concatenate(leads).view(np.bool_)

    def _scan(self, position: int, most: int) -> tuple[Floats, NDArray[np.uint8], int]:
        values, leads = np.empty(most), np.empty(most, np.uint8)
        count, end = scan_numbers(self.text, position, self._comment, values, leads)
        return values[:count], leads[:count], end

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def line_starts(self) -> NDArray[np.int64]:
        """The index of each line's first number, and then the count of numbers."""
        return np.flatnonzero(np.append(self._leads, True))

    @property
    def is_complete(self) -> bool:
        """Whether they run to the end of the text."""
        return self._batch_starts[-1] == len(self.text)

    def _position(self, index: int) -> int:
        batch, within = divmod(min(index, len(self)), BATCH)
        return self._scan(self._batch_starts[batch], within)[2]

    def expected(self, index: int, what: str) -> Malformed:
        return expected(self.text, self._position(index), what)

    def fault(self, index: int, message: str) -> Malformed:
        return fault(self.text, self._position(index), message)

    def whole(self, index: int, what: str) -> int:
        if index >= len(self) or self.values[index] < 0 or not self.values[index].is_integer():
            raise self.expected(index, what)
        return int(self.values[index])

    def dimension(self, index: int, what: str) -> int:
        size = self.whole(index, f"the number of {what}")
        if size > (limit := largest_dimension(len(self))):
            raise self.fault(
                index, f"{size:.15g} {what} are over the limit of {limit} for a file of this size"
            )
        return size

    def indices(self, where: Selection, base: int, size: int, what: str) -> NDArray[np.int32]:
        """The selected numbers as 0-based positions below `size`."""
        chosen = self.values[where]
        with np.errstate(invalid="ignore"):
            indices = chosen.astype(np.int32)
        valid = (indices == chosen) & (indices >= base) & (indices <= size - 1 + base)
        self._require(where, valid, f"{what} from {base} to {size - 1 + base}")
        indices -= base
        return indices

    def amounts(self, where: Selection, what: str) -> Floats:
        chosen = self.values[where].copy()
        self._require(where, chosen >= 0, f"{what} that is not negative")
        return chosen

    def _require(self, where: Selection, valid: NDArray[np.bool_], what: str) -> None:
        if not valid.all():
            if isinstance(where, slice):
                raise self.expected(range(len(self))[where][valid.argmin()], what)
            chosen = np.flatnonzero(where) if where.dtype == np.bool_ else where
            raise self.expected(int(chosen[valid.argmin()]), what)

    def require_lines(self, start: int, width: int, what: str) -> None:
        """Each line from the number at `start` on holds `width` numbers, which are `what`."""
        starts = self.line_starts[np.searchsorted(self.line_starts, start) :]
        wrong = np.diff(starts) != width
        if wrong.any():
            first, following = starts[wrong.argmax() :][:2]
            if following == len(self) and following - first < width:
                raise self.expected(following, f"the rest of {what}")
            raise self.fault(first, f"expected {what}, found {following - first} numbers")

    def require_records(self, first_line: int, count: int, what: str) -> None:
        """Exactly `count` lines, each a `what`, run from that line to the end."""
        found = len(self.line_starts) - 1 - first_line
        if found < count:
            raise self.expected(len(self), f"{what} {found + 1} of {count:.15g}")
        self.require_end(int(self.line_starts[first_line + count]), f"{what} {count} of {count}")

    def require_end(self, index: int, last: str) -> None:
        if index < len(self) or not self.is_complete:
            raise self.expected(index, f"the end of the file after {last}")


_SCANNED: WeakKeyDictionary[Source, Numbers] = WeakKeyDictionary()


def numbers_of(source: Source) -> Numbers:
    """A file of numbers alone, scanned once however many layouts are tried on it."""
    if source not in _SCANNED:
        _SCANNED[source] = Numbers(source.text)
    return _SCANNED[source]
