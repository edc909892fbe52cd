import pytest

from longevity.replication.plat_dynamics import REPLICATIONS
from tests.support.needs import DATA, published, reference_file

pytestmark = pytest.mark.xdist_group("plat-dynamics")


@pytest.fixture(scope="module")
def computed():
    (replication,) = REPLICATIONS
    for name in replication.files:
        reference_file(name)
    return replication.compute(DATA)


@pytest.mark.parametrize(
    ("name", "figure", "tolerance"),
    published("plat.drift.") + published("plat.ar.") + published("plat.sd."),
)
def test_plats_figure_comes_back(computed, name, figure, tolerance):
    assert computed[name] == pytest.approx(figure, abs=tolerance)
