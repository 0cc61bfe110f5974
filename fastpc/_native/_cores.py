"""How many threads this process should run at once."""

import math
import os
from collections.abc import Iterator
from functools import cache
from pathlib import Path


def usable_threads(asked: int | None, sharers: int = 1) -> int:
    """At most the cores allowed, and at most `asked`, or else OMP_NUM_THREADS, or else a fair part
    among the processes that share those cores."""
    if asked is None:
        outermost = os.environ.get("OMP_NUM_THREADS", "").partition(",")[0].strip()
        asked = int(outermost) if outermost.isdecimal() else None
    allowed = int(min(len(own_cores()), quota()))
    return min(allowed, asked or max(allowed // sharers, 1))


def own_cores() -> set[int]:
    """Those that this process may run on."""
    if hasattr(os, "sched_getaffinity"):
        return os.sched_getaffinity(0)
    return set(range(os.cpu_count() or 1))


@cache
def quota(root: Path = Path("/")) -> float:
    """The tightest CPU quota of this process's control groups, in whole cores, or inf."""
    shares = map(_share, _groups(root))
    return min((math.ceil(share) for share in shares if 0 < share < math.inf), default=math.inf)


def _groups(root: Path) -> Iterator[Path]:
    """With their ancestors. A container may see its own group at the top, under another name."""
    try:
        lines = (root / "proc/self/cgroup").read_text(errors="replace").splitlines()
    except OSError:
        return
    for line in lines:
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers or "cpu" in controllers.split(","):
            group = Path(name.lstrip("/"))
            for mount in {controllers, "cpu" if controllers else ""}:
                for folder in (group, *group.parents):
                    yield root / "sys/fs/cgroup" / mount / folder


def _share(group: Path) -> float:
    """Allowed time over the period. No limit is "max" in version 2, and -1 in version 1."""
    for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        try:
            allowed, period = " ".join((group / name).read_text() for name in names).split()
            return int(allowed) / int(period)
        except (OSError, ValueError, ZeroDivisionError):
            continue
    return math.inf
