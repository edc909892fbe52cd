"""Curves of each kind of rate, and in each layout."""

import datetime
import math
from functools import partial

import numpy as np
import pytest

from longevity import InputError, InputWarning, Source, read_curve
from longevity.readers.kinds.curves import read_quotes
from tests.readers.forms import delimited, followed, saved, xlsx, zipped

RATES = "\n1,0.02\n2,0.03\n3,0.04\n"
SPOT, FORWARD, CONTINUOUS = 1.04**-3, 1 / (1.02 * 1.03 * 1.04), math.exp(-0.12)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("maturity,forward rate" + RATES, FORWARD),
        ("maturity,rate (1y forward)" + RATES, FORWARD),
        ("year,forward\n0,0.02\n1,0.03\n2,0.04", FORWARD),
        ("maturity,continuous zero rate" + RATES, CONTINUOUS),
        ("maturity,rate (semi-annual)" + RATES, 1.02**-6),
        ("Instantaneous forwards\nmaturity,rate" + RATES, math.exp(-0.02 - 0.025 - 0.035)),
        ("Curve with an ultimate forward rate of 3.3%\nmaturity,rate" + RATES, SPOT),
        ("Taux par maturité\nmaturité,taux" + RATES, SPOT),
        ("Laufzeit,Zinssatz" + RATES, SPOT),
        ("maturity (months),rate\n12,0.02\n36,0.04", SPOT),
        ("Rates in percent\nmaturity,rate\n1,2\n3,4", SPOT),
        ("curve,6M,1Y,3Y\nEUR,0.02,0.02,0.04", SPOT),
        ("maturity,1,2,3\ndiscount factor,0.98,0.96,0.94", 0.94),
    ],
)
def test_the_words_say_what_the_rates_are(tmp_path, text, right):
    assert read_curve(saved(tmp_path, text)).discount(3) == pytest.approx(right)


def test_the_words_still_count_in_a_mapped_column(tmp_path):
    source = Source(saved(tmp_path, "T,EUR fwd mid" + RATES), columns={"rate": "EUR fwd mid"})
    assert read_curve(source).discount(3) == pytest.approx(FORWARD)


@pytest.mark.parametrize(("compounding", "times"), [("annual", 1), ("semiannual", 2)])
def test_bonds_with_the_par_coupons_are_worth_their_face(tmp_path, compounding, times):
    path = saved(tmp_path, "maturity,par rate\n0.25,0.01\n1,0.02\n2,0.03\n5,0.04")
    curve = read_curve(Source(path, compounding=compounding))
    for term, rate in [(1, 0.02), (2, 0.03), (5, 0.04)]:
        prices = curve.discount(np.arange(1, term * times + 1) / times)
        assert prices.sum() * rate / times + prices[-1] == pytest.approx(1)


@pytest.mark.parametrize(
    ("text", "choice", "right"),
    [
        ("Swap curve\nmaturity,rate" + RATES, 0, SPOT),
        ("Spot and forward curves\nmaturity,rate" + RATES, 2, FORWARD),
        ("maturity,rate\n12,0.02\n24,0.02\n36,0.04", 0, SPOT),
        ("date,1Y,3Y\n2025-01-03,0.02,0.04\n2025-01-02,0.1,0.1", 0, SPOT),
        ("currency,maturity,rate\nEUR,1,0.02\nEUR,3,0.04\nUSD,1,0.1\nUSD,3,0.1", 0, SPOT),
    ],
)
def test_the_advice_leads_to_the_right_curve(tmp_path, text, choice, right):
    assert followed(read_curve, saved(tmp_path, text), choice).discount(3) == pytest.approx(right)


def test_zero_rates_are_no_swap_quotes(tmp_path):
    with pytest.raises(InputError, match="needs par swap rates"):
        read_quotes(saved(tmp_path, "maturity,zero rate" + RATES))


def test_the_bank_of_englands_workbook(tmp_path):
    def sheet(title, rate):
        day = datetime.date(2024, 12, 31)
        return [["", title], ["Maturity"], ["years:", 0.5, 1, 3], [day, "", rate, rate]]

    sheets = {
        "fwd": sheet("UK instantaneous nominal forward curve", 9),
        "spot": sheet("UK nominal spot curve", 4),
    }
    curve = read_curve(saved(tmp_path, xlsx(sheets)))
    assert (curve.discount(3), str(curve.date)) == (pytest.approx(CONTINUOUS), "2024-12-31")


def eiopa(adjustment="n/a"):
    settings = zip(
        ("Coupon_freq", "LLP", "Convergence", "UFR", "alpha", "CRA", "VA"),
        (1, 20, 40, 3.3, 0.1, 10, adjustment),
        strict=True,
    )
    return [
        ["", "Main menu", "Euro"],
        ["", "", "EUR_31_12_2024_SWP_LLP_20_EXT_40_UFR_3.30"],
        *(["", name, value] for name, value in settings),
        *(["", term, rate] for term, rate in [(1, 0.02), (2, 0.03), (3, 0.04)]),
    ]


def test_one_of_eiopas_sheets_or_its_whole_download(tmp_path):
    read = partial(read_curve, name="Euro")
    book = xlsx({"RFR_spot_no_VA": eiopa()})
    download = zipped({"EIOPA_RFR_Term_Structures.xlsx": book, "EIOPA_RFR_PD_Cod.xlsx": book})
    for content in (
        delimited(eiopa()),
        delimited(eiopa(), ";", ","),
        xlsx({"S": eiopa()}),
        download,
    ):
        curve = read(saved(tmp_path, content))
        assert (curve.discount(3), str(curve.date)) == (pytest.approx(SPOT), "2024-12-31")
    with pytest.warns(InputWarning, match="include the volatility adjustment"):
        read(saved(tmp_path, delimited(eiopa(23))))


def test_the_first_rate_across_is_not_dropped_for_its_header(tmp_path):
    with pytest.raises(InputError, match="'n/a' is headed by no single maturity"):
        read_curve(saved(tmp_path, "maturity,n/a,2,3,5\nrate,0.01,0.02,0.03,0.04\n"))


@pytest.mark.parametrize(("cell", "date"), [(46022, datetime.date(2025, 12, 31)), (2025, None)])
def test_a_curve_may_be_dated_by_excels_number_of_the_day(tmp_path, cell, date):
    assert read_curve(saved(tmp_path, f"date,1Y,2Y\n{cell},0.01,0.02\n")).date == date
