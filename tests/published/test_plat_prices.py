import pytest

from longevity.replication.plat_prices import REPLICATIONS
from tests.support.needs import DATA, published


@pytest.mark.parametrize(
    ("name", "figure", "tolerance"), published("plat.h.") + published("plat.lambda.")
)
def test_the_paper_s_figure_comes_back(name, figure, tolerance):
    assert REPLICATIONS[0].compute(DATA)[name] == pytest.approx(figure, abs=tolerance)
