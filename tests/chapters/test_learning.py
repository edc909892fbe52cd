import pytest

from tests.support import commands

STUDY = """
valuation_date: 2024-12-31
inputs:
  table: table.csv
  portfolio: portfolio.csv
  experience: experience.csv
  curve: {flat: 0.03}
learning: {shock: 0.25, horizon: 5, sizes: [1, 500], times: [30]}
"""


def test_the_chapter_runs_on_a_table_of_one_sex_and_single_policies(tmp_path):
    table = "".join(f"female,{age},{0.01 * 1.1 ** (age - 70)}\n" for age in range(70, 106))
    files = {
        "study.yml": STUDY,
        "table.csv": f"sex,age,q\n{table}",
        "portfolio.csv": "sex,age,amount\nfemale,70,1000\nfemale,70,1500\nfemale,82,900\n",
        "experience.csv": "year,age,sex,deaths,exposure\n2023,70,female,150,9950\n",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    results = commands.run(tmp_path / "run", tmp_path / "study.yml", "--only", "learning")
    assert results["learning.prior.variation"] == pytest.approx(75**-0.5)
    assert results["learning.updated.shock"] == pytest.approx(1 - 225 / 200, abs=1e-4)
    assert results["learning.updated.scr"] == 0
    assert results["learning.prior.margin"] > 0
    report = (tmp_path / "run" / "report.html").read_text(encoding="utf-8")
    assert "each of its rows is one person" in " ".join(report.split())
