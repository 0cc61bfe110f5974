"""Files that hold another: zip archives and workbooks. Those that are not read are named."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from fastpc._doors._files._source import DAMAGE, Malformed, Source, quote, read_at_most, too_large
from fastpc._doors._files._workbook import read_sheet

ZIP_MAGIC = b"PK\x03\x04", b"PK\x05\x06"
_CLUTTER = re.compile(r"__MACOSX/.*|(.*/)?(\.DS_Store|Thumbs\.db|)")
_AS_CSV = "save it as CSV, or load it and give the matrix to fastpc.Problem"
_UNREAD = {
    rb"\x28\xb5\x2f\xfd": "Zstandard data; decompress it first",
    rb"\x1f\x8b": "data that was compressed twice; decompress it first",
    rb"7z\xbc\xaf|Rar!\x1a": "a 7z or RAR archive; unpack it first",
    rb"(?s).{257}ustar[\0 ]{1,2}[\0 0]\0?0": "a tar archive; unpack it first",
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as .xlsx or CSV",
    rb"PAR1[\x00-\x08\x15]": f"a Parquet table; {_AS_CSV} (pandas.read_parquet)",
    rb"ARROW1\0": f"a Feather or Arrow table; {_AS_CSV} (pandas.read_feather)",
    rb"MATLAB \d\.\d MAT-file": f"a MATLAB .mat file; {_AS_CSV} (scipy.io.loadmat)",
    rb"\x89HDF\r\n": f"an HDF5 file; {_AS_CSV}",
    rb"SQLite format 3\0": f"an SQLite database; {_AS_CSV}",
    rb"(RD[AX]\d\n)?X\n\0\0\0": "R data; save it as CSV or Matrix Market",
    rb"\x80[\x02-\x05]": "a Python pickle, which is never loaded; save it as .npz or CSV",
    rb"%PDF-\d": "a PDF document; save its table as CSV",
}


def unpack(source: Source) -> str:
    """Leaves in `source` the one file of a zip archive, and a workbook's sheet as CSV.

    Returns what a message should add to the file's name.
    """
    part = ""
    for is_inner in (False, True):
        if not source.data.startswith(ZIP_MAGIC):
            break
        with opened_zip(source) as archive:
            names = [name for name in archive.namelist() if not _CLUTTER.fullmatch(name)]
            if "xl/workbook.xml" in names:
                sheet = read_sheet(source)
                source.hold(sheet.text, "sheet.csv")
                if sheet.among > 1:
                    part = f": sheet {quote(sheet.title)}"
                    source.notes.append(
                        f"sheet {quote(sheet.title)} was read, of {sheet.among}; for another, save "
                        "the workbook with that one open"
                    )
            elif "content.xml" in names or "xl/workbook.bin" in names:
                raise Malformed("the file is an .ods or .xlsb spreadsheet; save it as .xlsx or CSV")
            elif all(name.endswith(".npy") for name in names):
                break
            elif len(names) > 1 or is_inner:
                listed = ", ".join(map(quote, names[:3])) + ", ..." * (len(names) > 3)
                raise Malformed(f"expected a zip archive of one file, found {listed}; unzip it")
            else:
                with archive.open(names[0]) as stream:
                    source.hold(read_at_most(stream, source.allowance), names[0])
    for magic, what in _UNREAD.items():
        if re.match(magic, source.data):
            raise Malformed(f"the file is {what}")
    return part


@contextmanager
def opened_zip(source: Source) -> Iterator[zipfile.ZipFile]:
    """Within it, damage to the archive is a fault of the file."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = archive.infolist()
            if sum(member.file_size for member in members) > source.allowance:
                raise too_large(source.allowance)
            if any(member.flag_bits & 1 for member in members):
                raise Malformed("the zip archive is encrypted; unzip it")
            yield archive
    except Malformed:
        raise
    except (*DAMAGE, zipfile.BadZipFile, ValueError, RuntimeError, OverflowError) as error:
        raise Malformed(f"the zip archive is truncated or damaged ({error})") from None
