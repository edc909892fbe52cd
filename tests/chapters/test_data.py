"""The chapter on data."""

import pypdf
import pytest

from longevity.chapters.data.directory import directory, processing
from longevity.chapters.data.quality import completeness, crude_rates, exclusions
from longevity.pipeline import store
from longevity.study.inputs import DIRECTORY, read_inputs
from longevity.study.load import load_study
from tests.readers.forms import saved
from tests.support import commands

POLICIES = "Naam;sex;dob;amount;partner_amount\nJansen;m;1951-07-23;4321,75;\nTotaal;;;4321,75;\n"
EXPERIENCE = "year,age,sex,deaths,exposure\n2020,70,m,2,100\n2020,71,m,0,60\n2021,70,m,3,50\n"
STUDY = """\
valuation_date: 2024-12-31
inputs:
  portfolio: {path: p.csv, source: Administration}
  experience: {path: e.csv, synthetic: true}
  curve: {flat: 0.03}
"""


def write_study(folder):
    saved(folder, POLICIES, "p.csv")
    saved(folder, EXPERIENCE, "e.csv")
    return saved(folder, STUDY, "study.yml")


@pytest.fixture
def data(tmp_path):
    return read_inputs(load_study(write_study(tmp_path))).values[DIRECTORY]


def test_the_directory_holds_no_folder_and_no_individual(tmp_path, data):
    for private in (tmp_path.name, "Jansen", "1951", "4321"):
        assert private not in repr(data)
    (tmp_path / "other").mkdir()
    moved = read_inputs(load_study(write_study(tmp_path / "other"))).values[DIRECTORY]
    assert store.digest(moved) == store.digest(data)


def test_the_exhibits_give_sources_totals_and_exclusions(data):
    sources = [row[:2] for row in directory(data).exhibits["directory"].values()]
    assert sources == [
        ["Experience", "Synthetic."],
        ["Portfolio", "Administration"],
        ["Curve", "Our own setting"],
    ]
    assert "birth_date from dob" in processing(data).exhibits["processing"].values()[1][2]
    counted = completeness(data).exhibits["completeness"].values()
    assert counted == [["Experience (synthetic)", 4, 1, 1, 5, 210]]
    line = crude_rates(data).exhibits["rates"].panels[0].series[0]
    assert line.data["y"].tolist() == [2 / 160, 3 / 50]
    left_out = exclusions(data).exhibits["exclusions"].values()
    assert left_out == [["p.csv", 1, "Row 3", "A total of other rows"]]


def test_a_readers_warning_and_a_distant_curve_reach_the_report(tmp_path):
    dated = ["--set", "inputs.curve.date=2020-06-30", "--set", "inputs.experience=null"]
    commands.run(tmp_path / "run", write_study(tmp_path), "--only", "data", *dated)
    pages = pypdf.PdfReader(tmp_path / "run" / "report.pdf").pages
    text = " ".join(" ".join(page.extract_text() for page in pages).split())
    assert "p.csv: partner_amount is missing in row 2" in text
    assert "The discount curve is of 30 June 2020" in text
    assert "Jansen" not in text
