"""A file's content, decompressed and decoded, and how to say where it is wrong."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from functools import cached_property
from typing import IO, Any, BinaryIO

from fastpc._types import Kind

MAX_BYTES = 16 << 30
# Past the first FREE_BYTES, content may be at most this many times its compressed size.
MAX_EXPANSION = 500
FREE_BYTES = 256 << 20
MAX_DIMENSION = 2**31 - 1
# Rows or columns that a header may declare beyond what the file's numbers could mention.
MAX_UNMENTIONED = 10**7

CHUNK = 1 << 20
DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[BinaryIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
# By byte-order mark, or else by where the zeros are. UTF-32 starts like UTF-16, so comes first.
_WIDE_ENCODINGS = {
    "utf-32-le": rb"\xff\xfe\0\0|([^\0]\0\0\0){2}",
    "utf-32-be": rb"\0\0\xfe\xff|(\0\0\0[^\0]){2}",
    "utf-16-le": rb"\xff\xfe|([^\0]\0){2}",
    "utf-16-be": rb"\xfe\xff|(\0[^\0]){2}",
}
_LOOKALIKES = {"\ufeff": "", "\u200b": "", "\xa0": " ", "\u202f": " ", "\u2212": "-"}
_NOT_UTF8 = re.compile(r"([\udc80-\udcff])(\\?)")
_WORD = re.compile(rb"[^\S\n]*(\S*)")


class Malformed(ValueError):
    """A fault in a file, at `position` in its text. `read` adds the file's name."""

    def __init__(self, message: str, position: int = 0) -> None:
        super().__init__(message)
        self.position = position


class Source:
    """The decompressed bytes of a file, and their text if they are text."""

    def __init__(self, stream: IO[Any], name: str = "", size: int = 0) -> None:
        """`size` is the likely number of bytes, which are then read without a copy."""
        self.notes: list[str] = []
        self.implied_kind: Kind | None = None  # by a table's headings
        data = read_at_most(stream, MAX_BYTES, size)
        self.allowance = min(MAX_BYTES, max(FREE_BYTES, MAX_EXPANSION * len(data)))
        self.hold(data, name)

    def hold(self, data: bytes, name: str) -> None:
        """Takes the content of a file of this name, before its text is first asked for."""
        self.data, self.name = data, name
        for compression, (magic, decompress) in _COMPRESSIONS.items():
            if re.match(magic, self.data):
                try:
                    self.data = read_at_most(decompress(io.BytesIO(self.data)), self.allowance)
                except DAMAGE as error:
                    raise Malformed(
                        f"the {compression} data is truncated or damaged ({error})"
                    ) from None
                break

    @cached_property
    def text(self) -> bytes:
        """UTF-8 with "\\n" line ends and no NUL, as the scanner needs it."""
        text = self.data
        if not text.isascii() or b"\0" in text[:4]:
            text = self._decode().encode()
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text = text.removesuffix(b"\x1a")  # DOS marks the end of a file
        if (position := text.find(b"\0")) >= 0:
            raise fault(text, position, "expected text, found binary data (a NUL byte)")
        if not text or text.isspace():
            raise Malformed("the file is empty")
        self.data = text  # frees the undecoded copy
        return text

    def _decode(self) -> str:
        wide = (name for name, start in _WIDE_ENCODINGS.items() if re.match(start, self.data))
        encoding = next(wide, "utf-8")
        try:
            text = self.data.decode(
                encoding, "surrogateescape" if encoding == "utf-8" else "strict"
            )
        except UnicodeDecodeError as error:
            raise Malformed(
                f"byte {error.start}: expected {encoding.upper()} text ({error.reason})"
            ) from None
        for lookalike, plain in _LOOKALIKES.items():
            text = text.replace(lookalike, plain)
        text, legacy_bytes = _NOT_UTF8.subn(_as_windows_1252, text)
        if legacy_bytes:
            self.notes.append("the file is not UTF-8: names in it were read as Windows-1252")
        return text


def _as_windows_1252(found: re.Match[str]) -> str:
    """Distinct bytes give distinct letters, so names of any code page stay distinct."""
    byte = ord(found[1]) - 0xDC00
    letter = bytes([byte]).decode("cp1252", "ignore") or chr(byte)
    # In East Asian code pages a backslash here is half of a character, and opens no comment.
    return letter + ("¥" if found[2] else "")


def read_at_most(stream: Any, limit: int, size: int = 0) -> bytes:
    content = io.BytesIO(stream.read(size) if size else b"")  # shared until it is written to
    content.seek(0, io.SEEK_END)
    while chunk := stream.read(CHUNK):
        if isinstance(chunk, str):
            chunk = chunk.encode(errors="surrogateescape")
        if content.tell() + len(chunk) > limit:
            raise too_large(limit)
        content.write(chunk)
    return content.getvalue()


def too_large(limit: int) -> Malformed:
    message = f"the content is larger than the limit of {limit >> 20:,} MiB"
    if limit < MAX_BYTES:
        message += " for a compressed file of this size; if that is meant, decompress it first"
    return Malformed(message)


def largest_dimension(numbers_in_file: int) -> int:
    return min(MAX_DIMENSION, MAX_UNMENTIONED + numbers_in_file)


def line_number(text: bytes, position: int) -> int:
    return text.count(b"\n", 0, position) + 1


def line_end(text: bytes, position: int) -> int:
    end = text.find(b"\n", position)
    return len(text) if end < 0 else end


def quote(word: bytes | str) -> str:
    spelled = word.decode(errors="replace") if isinstance(word, bytes) else word
    return repr(spelled if len(spelled) <= 60 else spelled[:57] + "...")


def fault(text: bytes, position: int, message: str) -> Malformed:
    position = min(position, len(text) - 1)
    return Malformed(f"line {line_number(text, position)}: {message}", position)


def expected(text: bytes, position: int, what: str) -> Malformed:
    """The fault of finding the word at `position` in place of `what`."""
    found = _WORD.match(text, position)
    if found and found[1]:
        return fault(text, position, f"expected {what}, found {quote(found[1])}")
    ending = "line" if position < len(text) else "file (is it truncated?)"
    return fault(text, position, f"expected {what}, found the end of the {ending}")
