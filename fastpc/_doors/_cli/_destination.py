"""Files that the command writes: checked before the solve, and replaced in one step."""

import os
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from uuid import uuid4


def check_destination(path: Path, option: str, suffixes: Collection[str], source: str) -> None:
    """Raises now whatever would stop `path` from being written after a long solve."""
    if path.exists() and not path.is_file():
        raise ValueError(f"{option} {path}: this is a directory or a device, not a file")
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"{option} {path}: the name must end in one of {', '.join(suffixes)}")
    if path.exists() and os.path.exists(source) and path.samefile(source):
        raise ValueError(f"{option} {path}: this would overwrite the problem")
    if path.exists() and not os.access(path, os.W_OK):
        raise ValueError(f"{option} {path}: the file is read-only")
    probe = _beside(path)
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise ValueError(
            f"{option} {path}: cannot write in {probe.parent}: {error.strerror}"
        ) from None


def write_atomically(path: Path, content: bytes) -> None:
    """Leaves `path` either as it was or complete. A link is followed and permissions are kept."""
    draft = _beside(path)
    try:
        with open(draft, "xb") as file:
            with suppress(OSError):
                shutil.copymode(path, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, os.path.realpath(path))
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        draft.unlink(missing_ok=True)


def _beside(path: Path) -> Path:
    return Path(os.path.realpath(path)).with_name(f".fastpc-{uuid4().hex}.tmp")
