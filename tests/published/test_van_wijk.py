import pytest

from longevity.replication.van_wijk import REPLICATIONS
from tests.support.needs import DATA, published, reference_file

pytestmark = pytest.mark.xdist_group("van-wijk")


@pytest.fixture(scope="module")
def computed():
    (replication,) = REPLICATIONS
    for name in replication.files:
        reference_file(name)
    return replication.compute(DATA)


@pytest.mark.parametrize(("name", "figure", "tolerance"), published("vw."))
def test_the_thesis_figure_comes_back(computed, name, figure, tolerance):
    assert computed[name] == pytest.approx(figure, abs=tolerance)
