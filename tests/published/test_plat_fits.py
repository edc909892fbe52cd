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


def test_the_known_difference_of_clipping_lee_carter_is_as_stated():
    ages, years = WINDOWS["USA"]
    men = hmd("USA").select(ages=ages, years=years, sex="male")
    bic = longevity.fit("poisson-lee-carter", men, clip_cohorts=4).statistics.bic
    assert 1 - bic / -47542 == pytest.approx(0.012, abs=0.0005)
