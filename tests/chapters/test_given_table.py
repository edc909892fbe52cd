"""The portfolio chapter on a given table, as `longevity check` runs its steps."""

import json

import numpy as np
import pytest

from tests.support import commands

TABLE = "sex,age,q\n" + "".join(
    f"{sex},{age},{min(0.01 * 1.1 ** (age - 65), 0.6)}\n" for sex in "mf" for age in range(50, 121)
)
FILES = {
    "base.csv": TABLE,
    "improvements.csv": "sex,age,improvement\nm,65,2%\nf,65,1%\n",
    "factors.csv": "age,men,women\n65,0.9,0.8\n",
    "portfolio.csv": "sex,age,amount\nmale,70,1000\n",
    "curve.csv": "maturity,rate\n1,2%\n",
}
IMPROVED = {"table": "base.csv", "improvements": {"path": "improvements.csv", "base_year": 2020}}
RECORDS = {"experience": {"records": "members.csv", "end": "2024-12-31"}}


@pytest.fixture
def study(tmp_path):
    rng, rows = np.random.default_rng(1), ["sex,birth_date,entry_date,death_date"]
    for age in rng.integers(60, 90, 2000):
        year = 2020 + int(rng.exponential(1 / (0.008 * 1.1 ** (age - 63))))
        rows.append(f"m,{2020 - age}-01-01,2020-01-01," + f"{year}-07-01" * (year < 2025))
    for name, text in (FILES | {"members.csv": "\n".join(rows)}).items():
        (tmp_path / name).write_text(text, encoding="utf-8")

    def written(inputs, **settings):
        inputs = {"portfolio": "portfolio.csv", "curve": "curve.csv"} | inputs
        given = {"format": 2, "valuation_date": "2024-12-31", "inputs": inputs} | settings
        (tmp_path / "study.yml").write_text(json.dumps(given), encoding="utf-8")
        return tmp_path / "study.yml"

    return written


def said(path):
    outcome = commands.longevity("check", path)
    return outcome.status, " ".join((outcome.out + outcome.err).split())


@pytest.mark.parametrize(
    ("inputs", "settings", "status", "words"),
    [
        (IMPROVED | RECORDS, {}, 0, "no experience for women: they keep the life table"),
        ({"table": "base.csv"}, {}, 0, "allows for no fall in mortality"),
        (IMPROVED | {"improvements": "improvements.csv"}, {}, 2, "Give base_year"),
        (IMPROVED | {"factors": "factors.csv"}, {"format": 1}, 2, "experience.table_use to basis"),
        (IMPROVED | RECORDS, {"experience": {"relation": "stochastic"}}, 2, "inputs.population"),
        (IMPROVED | {"experience": {"records": "members.csv"}}, {}, 2, "Say when that is"),
    ],
)
def test_check_tells_what_the_run_would(study, inputs, settings, status, words):
    found, text = said(study(inputs, **settings))
    assert (found, words in text) == (status, True), text


def test_experience_after_the_population_data_is_not_dropped_in_silence(study, tmp_path):
    rows = (
        f"{year},{age},{sex},{1e3 * 1.1 ** (age - 65) * 0.98 ** (year - 2000):.0f},100000"
        for year in range(2000, 2023)
        for age in range(50, 100)
        for sex in "mf"
    )
    text = "\n".join(["year,age,sex,deaths,exposure", *rows])
    (tmp_path / "population.csv").write_text(text, encoding="utf-8")
    path = study(
        IMPROVED | RECORDS | {"population": "population.csv"},
        population={"model": "lee-carter"},
        experience={"against": "population"},
    )
    assert "The experience of 2023–2024 lies after" in said(path)[1]
