from functools import cache

import numpy as np
import pytest

from longevity.danish.calibration import calibrate
from longevity.danish.construction import build_benchmark, trend_window
from longevity.danish.national import fit_national
from longevity.danish.updates import simulate_gains
from longevity.readers.kinds.benchmark import read_benchmark
from longevity.replication.jarner_moller import REPLICATIONS, TREND_2012
from tests.support.needs import DATA, hmd, published, reference_file

pytestmark = pytest.mark.xdist_group("jarner-moller")


@cache
def computed(replication):
    for name in replication.files:
        reference_file(name)
    return replication.compute(DATA)


@pytest.mark.parametrize(("name", "figure", "tolerance"), published("jm.") + published("fsa."))
def test_the_published_figure_comes_back(name, figure, tolerance):
    (replication,) = [r for r in REPLICATIONS if any(name.startswith(i[:-1]) for i in r.ids)]
    assert computed(replication)[name] == pytest.approx(figure, abs=tolerance)


def test_the_supervisors_trend_comes_back_at_the_youngest_and_oldest_ages_too():
    table = read_benchmark(reference_file(TREND_2012)).values
    rebuilt = trend_window(hmd("DNK"), (1982, 2011)).estimate()
    assert np.abs(rebuilt - table).max() < 0.00025
    assert np.array_equal(rebuilt == 0, table == 0)


def test_the_known_difference_in_the_index_is_as_stated():
    assert fit_national(hmd("DNK"), (1980, 2009)).volatility == pytest.approx(
        [2.16, 3.46], abs=0.005
    )


def test_the_choice_of_sector_rates_moves_the_level_stress_as_the_report_says():
    built = build_benchmark(hmd("DNK"), None, trend_years=(1980, 2009), level_years=(2007, 2011))
    model = fit_national(hmd("DNK"), (1980, 2009))
    level = {}
    for rates in ("centred", "unsmoothed", "exact-age"):
        gains = simulate_gains(
            built, model, updates=2000, confidence=0.995, seed=1, sector_rates=rates
        )
        level[rates] = calibrate(built.benchmark, gains, (30, 90)).unisex[0]
    assert level["centred"] < 0.03
    assert level["unsmoothed"] - level["centred"] == pytest.approx(0.01, abs=0.0051)
    assert level["exact-age"] - level["centred"] == pytest.approx(0.03, abs=0.0051)


def test_the_supervisors_benchmark_of_2019_comes_back_where_it_rests_on_national_data():
    level, trend = (
        read_benchmark(reference_file(f"danish_fsa/Benchmark_{name}2019.xls")).values
        for name in ("doedelighed", "levetidsforbedringer")
    )
    years = {"trend_years": (2000, 2019), "level_years": (2015, 2019)}
    rebuilt = build_benchmark(hmd("DNK"), None, **years).benchmark
    gaps = np.sqrt(((rebuilt.trend - trend)[:, 30:95] ** 2).mean(axis=1))
    assert gaps == pytest.approx([0.00010, 0.00012], abs=0.000005)
    assert rebuilt.level[:, 19:23] == pytest.approx(level[:, 19:23], rel=0.001)
