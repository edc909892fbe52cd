"""The example study of release 0.1 runs unchanged."""

import json
import shutil

import pytest

from longevity.pipeline import manifest
from longevity.pipeline.hashes import file_hash
from tests.support import commands
from tests.support.needs import ROOT

RELEASE = ROOT / "tests" / "fixtures" / "release-0.1"


# Beside the example's own run, whose chapters it takes from the cache wherever the two agree.
@pytest.mark.xdist_group("example")
def test_it_still_writes_every_key_of_its_results(tmp_path):
    at_hand = [*(ROOT / "data").rglob("*"), *RELEASE.iterdir()]
    by_hash = {file_hash(path): path for path in at_hand if path.is_file()}
    for name, content in json.loads((RELEASE / "inputs.json").read_bytes()).items():
        assert content in by_hash, f"Keep release 0.1's {name} in {RELEASE}."
        shutil.copyfile(by_hash[content], tmp_path / name)
    results = commands.run(tmp_path / "run", shutil.copy(RELEASE / "study.yml", tmp_path))

    released = (RELEASE / "result-keys.txt").read_text(encoding="utf-8").split()
    assert [key for key in released if key not in results] == []
    written = manifest.read(tmp_path / "run")
    assert written["format"] == 1
    assert "statsmodels" not in (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
