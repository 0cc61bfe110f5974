import csv
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
