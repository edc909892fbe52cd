from fnmatch import fnmatch

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import gammaln

from longevity.replication import lifemetrics
from longevity.replication.plat_fits import REPLICATIONS, published_fits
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


def test_lee_carter_for_the_usa_misses_as_stated(computed):
    assert computed["plat.bic.poisson-lee-carter.USA"] / -47542 == pytest.approx(0.988, abs=0.0005)


def test_cbd_under_a_poisson_likelihood_is_a_plain_search_year_by_year():
    hmd("NLD")
    (fit,) = published_fits(DATA, "NLD", "cbd").values()
    total = 0.0
    for t, used in enumerate(fit.weights[0].T > 0):
        deaths, exposure = fit.counts.deaths[0, used, t], fit.counts.exposure[0, used, t]

        def loss(kappa, deaths=deaths, exposure=exposure, b=fit.b[0][:, used]):
            mean = exposure * np.log1p(np.exp(kappa @ b))
            return -(deaths * np.log(mean) - mean - gammaln(deaths + 1)).sum()

        total -= minimize(loss, fit.kappa[0, :, t], method="Nelder-Mead", tol=1e-7).fun
    penalty = fit.statistics.loglik - fit.statistics.bic
    assert lifemetrics.bic(fit) == pytest.approx(total - penalty, abs=0.01)
