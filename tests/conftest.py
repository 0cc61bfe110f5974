import csv
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from fastpc._engines import _choice
from fastpc._engines._gradient._engine import GradientEngine

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def instances():
    """The folder of public instances."""
    folder = os.environ.get("FASTPC_INSTANCES")
    if not folder or not Path(folder).is_dir():
        pytest.skip("FASTPC_INSTANCES does not name the folder of public instances")
    return Path(folder)


@pytest.fixture(scope="session")
def optima(instances):
    """The rows of optima.tsv, by file."""
    with open(instances / "optima.tsv", encoding="utf-8") as table:
        return {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}


@pytest.fixture
def subproblems(monkeypatch):
    """The subproblems that the engine has between its batches of work."""
    built = []

    class Watched(GradientEngine):
        def advance(self, work):
            earlier, point = self.part, super().advance(work)
            built.extend(part for part in (earlier, self.part) if part and part not in built)
            return point

    monkeypatch.setattr(_choice, "GradientEngine", Watched)
    return built
