"""Measurements on disk: a JSON file for each suite, and in it a row for each case."""

import json
import platform
import re
import shutil
import subprocess
from contextlib import suppress
from datetime import date
from importlib import metadata
from pathlib import Path

import fastpc
from bench.peers import cores
from bench.report import Row

ROOT = Path(__file__).parents[1]


def load(folder: Path, suite: str) -> dict[str, Row]:
    path = folder / f"{suite}.json"
    return json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}


def save(folder: Path, suite: str, rows: dict[str, Row]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    unfinished = folder / f"{suite}.part"
    unfinished.write_text(json.dumps(rows, indent=1), encoding="utf-8")
    unfinished.replace(folder / f"{suite}.json")


def environment() -> Row:
    """Where and with what a row is measured. Each row keeps its own: cases can be rerun alone."""
    versions = {"fastpc": fastpc.__version__, "Python": platform.python_version()}
    for package in ("numpy", "scipy", "highspy", "ortools"):
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    if shutil.which("glpsol"):
        banner = subprocess.check_output(["glpsol", "--version"], text=True)
        versions["GLPK"] = banner.splitlines()[0].split()[-1]
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.+)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = model[1] if model else platform.processor()
    return {
        "date": date.today().isoformat(),
        "hardware": f"{processor}, {cores()} cores, {platform.system()} {platform.machine()}",
        "versions": versions,
    }
