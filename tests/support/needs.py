"""Things a test may need that a user's machine may lack."""

import csv
import os
from functools import cache
from pathlib import Path

import pytest

import longevity

ROOT = Path(__file__).resolve().parents[2]
RELEASE = ROOT / "tests" / "fixtures" / "release-0.1"
DATA = Path(os.environ.get("LONGEVITY_REFERENCE_DATA", ROOT.parent / "shared" / "data"))


def lacking(reason):
    """Skip the test; in CI, where nothing may be missing, fail it."""
    if os.environ.get("LONGEVITY_STRICT_TESTS"):
        pytest.fail(reason)
    pytest.skip(reason)


def reference_file(name):
    """A file of the third-party data, such as `hmd/NLD.Deaths_1x1.txt`."""
    if not (DATA / name).exists():
        lacking(f"needs {name} in the folder that LONGEVITY_REFERENCE_DATA names")
    return DATA / name


@cache
def hmd(country):
    """A country's counts from the Human Mortality Database."""
    return longevity.read_population(
        deaths=reference_file(f"hmd/{country}.Deaths_1x1.txt"),
        exposures=reference_file(f"hmd/{country}.Exposures_1x1.txt"),
    )


def published(prefix):
    """The papers' figures whose id starts with `prefix`, as (id, published, tolerance)."""
    path = Path(longevity.__file__).parent / "replication" / "published.csv"
    with path.open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["id"].startswith(prefix)]
    return [(row["id"], float(row["published"]), float(row["tolerance"])) for row in rows]
