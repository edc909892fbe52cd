import numpy as np
import pytest

from longevity import Curve, InputError, read_curve
from longevity.core import extrapolation
from longevity.readers.kinds.curves import read_vector
from longevity.study.curves import build_curve
from longevity.study.settings.curve import CurveInput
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


def swap_curve(tmp_path, **settings):
    path = tmp_path / "swaps.csv"
    rows = (f"{term},{rate / 100}\n" for term, rate in zip(MATURITIES, SWAPS, strict=True))
    path.write_text("maturity,rate\n" + "".join(rows))
    given = {"ufr": 0.033, "weights": WEIGHTS, "credit_risk_adjustment": 0.001, **settings}
    return build_curve(CurveInput(path=path, method="eu-2027", **given))


@pytest.mark.parametrize(("size", "spots"), [(85, [0.04086, 0.03421]), (34, [0.03560, 0.03340])])
def test_the_2027_curve_with_its_volatility_adjustment(tmp_path, size, spots):
    curve = swap_curve(tmp_path, volatility_adjustment=True, adjustment=size * BASIS_POINT)
    assert curve.rates[[19, 149]].round(5).tolist() == spots
    assert np.array_equal(curve.basic.factors, swap_curve(tmp_path).factors)


def test_alpha_is_phased_in_by_the_curves_year(tmp_path):
    curves = [swap_curve(tmp_path, phase_in=True, date=f"{y}-12-31") for y in range(2026, 2034)]
    alphas = [curve.parameters["alpha"] for curve in curves]
    assert alphas == [0.2, 0.2, 0.182, 0.164, 0.146, 0.128, 0.11, 0.11]
    assert curves[1].rates[[29, 49]].round(6).tolist() == [0.032361, 0.032614]


@pytest.mark.parametrize(
    "settings", [{"volatility_adjustment": True}, {"adjustment": 0.003}, {"phase_in": True}]
)
def test_half_of_a_2027_setting_is_refused(tmp_path, settings):
    with pytest.raises(ValueError, match="give"):
        swap_curve(tmp_path, **settings)
