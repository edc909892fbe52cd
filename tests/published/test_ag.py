import pytest

from longevity.replication import ag_tables
from tests.support.needs import DATA, published, reference_file

pytestmark = pytest.mark.xdist_group("ag")


@pytest.fixture(scope="module")
def computed():
    figures = {}
    for replication in ag_tables.REPLICATIONS:
        for name in replication.files:
            reference_file(name)
        figures |= replication.compute(DATA)
    return figures


@pytest.mark.parametrize(("name", "figure", "tolerance"), published("ag.20") + published("iabe."))
def test_the_edition_comes_back(computed, name, figure, tolerance):
    assert computed[name] == pytest.approx(figure, abs=tolerance)
