from fnmatch import fnmatch

import pytest

import longevity
from longevity.replication.plat_fits import REPLICATIONS, WINDOWS, published_fits
from tests.support.needs import DATA, hmd, published, reference_file

pytestmark = pytest.mark.xdist_group("plat-fits")
ROWS = [row for part in ("bic", "lr", "a", "gamma") for row in published(f"plat.{part}.")]


@pytest.fixture(scope="module")
def computed():
    figures = {}
    for replication in REPLICATIONS:
        for name in replication.files:
            reference_file(name)
        own = replication.compute(DATA)
        assert all(any(fnmatch(name, pattern) for pattern in replication.ids) for name in own)
        figures |= own
    return figures


@pytest.mark.parametrize(("name", "figure", "tolerance"), ROWS)
def test_the_papers_figure_comes_back(computed, name, figure, tolerance):
    assert computed[name] == pytest.approx(figure, abs=tolerance)


def test_the_cohorts_estimated_are_those_of_appendix_a():
    hmd("USA")
    (fit,) = published_fits(DATA, "USA", "plat-to-1945").values()
    assert fit.cohorts[fit.has_gamma[0]].tolist() == list(range(1881, 1946))


@pytest.mark.parametrize(
    ("country", "model", "clipped", "gap"),
    [
        ("USA", "poisson-lee-carter", 4, -0.012),
        ("GBRTENW", "plat", 0, 0.026),
        ("GBRTENW", "plat-to-1945", 0, 0.037),
    ],
)
def test_the_other_rules_of_clipping_miss_as_stated(country, model, clipped, gap):
    ages, years = WINDOWS[country]
    men = hmd(country).select(ages=ages, years=years, sex="male")
    bic = longevity.fit(model, men, clip_cohorts=clipped).statistics.bic
    ((_, figure, tolerance),) = published(f"plat.bic.{model}.{country}")
    assert abs(bic - figure) > tolerance
    assert bic / figure - 1 == pytest.approx(gap, abs=0.0005)
