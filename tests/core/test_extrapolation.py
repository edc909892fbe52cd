import numpy as np
import pytest

from longevity import Curve, InputError, read_curve
from longevity.core import extrapolation
from longevity.readers.kinds.curves import read_vector
from tests.support.needs import reference_file

BASIS_POINT = 1e-4
MATURITIES = [*range(1, 14), 15, 20, 25, 30, 40, 50]
SWAPS = np.array(
    [
        *(2.176, 2.2621, 2.3795, 2.48, 2.569, 2.651, 2.732, 2.8, 2.8631, 2.927, 2.979, 3.027),
        *(3.0779, 3.143, 3.233, 3.25, 3.2431, 3.206, 3.131),
    ]
)
WEIGHTS = {20: 0.33, 25: 0.12, 30: 0.48, 40: 0.04, 50: 0.03}


def euro(date):
    return read_curve(reference_file(f"eiopa/EIOPA_RFR_{date}_Term_Structures.xlsx"), name="Euro")


def liquid_part(curve):
    return Curve(curve.maturities[:20], curve.factors[:20])


def test_the_qb_vector_gives_eiopas_curve():
    published = euro("20251231")
    dates, vector = read_vector(reference_file("eiopa/EIOPA_RFR_20251231_Qb_SW.xlsx"), name="EUR")
    ours = extrapolation.smith_wilson_from_vector(
        dates, vector, 0.033, published.parameters["alpha"]
    )
    assert np.abs(ours.rates - published.rates).max() <= 0.05 * BASIS_POINT


@pytest.mark.parametrize("date", ["20141231", "20220831", "20251231"])
def test_smith_wilson_on_the_rounded_liquid_rates_gives_eiopas_curve(date):
    published = euro(date)
    ufr, alpha = published.parameters["ufr"], published.parameters["alpha"]
    ours = extrapolation.smith_wilson(liquid_part(published), ufr, alpha=alpha)
    assert np.abs(ours.rates - published.rates).max() <= 0.7 * BASIS_POINT
    solved = extrapolation.smith_wilson(liquid_part(published), ufr).parameters["alpha"]
    assert solved == pytest.approx(alpha, abs=0.003)


def test_alpha_is_the_smallest_that_converges():
    liquid = Curve.from_rates([1, 5, 10, 20], [0.0, 0.005, 0.01, 0.012])

    def gap(curve):
        return abs(np.log(curve.discount(59) / curve.discount(61)) / 2 - np.log(1.033))

    curve = extrapolation.smith_wilson(liquid, 0.033)
    assert curve.discount(liquid.maturities) == pytest.approx(liquid.factors)
    assert gap(curve) == pytest.approx(BASIS_POINT, rel=0.01)
    assert extrapolation.smith_wilson(Curve.flat(0.033), 0.033).parameters["alpha"] == 0.05


def test_bootstrapped_factors_price_every_swap_at_par():
    factors = extrapolation.bootstrap_swaps(MATURITIES, SWAPS / 100).factors
    prices = [
        r / 100 * factors[:n].sum() + factors[n - 1] for n, r in zip(MATURITIES, SWAPS, strict=True)
    ]
    assert prices == pytest.approx([1.0] * len(prices), abs=1e-12)


def test_the_2027_extrapolation_gives_the_test_values():
    liquid = extrapolation.bootstrap_swaps(MATURITIES, SWAPS / 100 - 10 * BASIS_POINT)
    curve = extrapolation.extrapolate_2027(liquid, 0.033, WEIGHTS)
    assert curve.parameters["llfr"] == pytest.approx(0.0322488713, abs=5e-11)
    assert curve.rates[[19, 49, 59, 149]].round(5).tolist() == [0.03209, 0.03260, 0.03266, 0.03287]


@pytest.mark.parametrize(("weights", "cause"), [({20: 0.9}, "sum to 1"), ({30: 1.0}, "last quote")])
def test_weights_that_do_not_fit_are_refused(weights, cause):
    liquid = extrapolation.bootstrap_swaps(MATURITIES[:15], SWAPS[:15] / 100)
    with pytest.raises(InputError, match=cause):
        extrapolation.extrapolate_2027(liquid, 0.033, weights)
