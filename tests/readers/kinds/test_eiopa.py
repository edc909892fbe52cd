import datetime
import shutil

import openpyxl
import pytest

from longevity import InputError, read_curve
from longevity.pipeline.resources import EXAMPLE
from longevity.readers.files.workbook import Workbook
from tests.readers.forms import saved, xlsx
from tests.support.commands import longevity
from tests.support.needs import reference_file

DATES = [datetime.date(2014, 12, 31), datetime.date(2022, 8, 31), datetime.date(2025, 12, 31)]


def workbook(date):
    return reference_file(f"eiopa/EIOPA_RFR_{date:%Y%m%d}_Term_Structures.xlsx")


@pytest.mark.parametrize("date", DATES, ids=str)
def test_every_column_reads_as_another_library_reads_it(date, monkeypatch):
    # A hundred columns are read from one workbook, whose sheets need parsing only once.
    parsed, rows_of = {}, Workbook.rows
    monkeypatch.setattr(
        Workbook,
        "rows",
        lambda book, title: parsed.get(title) or parsed.setdefault(title, rows_of(book, title)),
    )
    book = openpyxl.load_workbook(workbook(date), read_only=True, data_only=True)
    for sheet, adjusted in (("RFR_spot_no_VA", False), ("RFR_spot_with_VA", True)):
        rows = book[sheet].iter_rows(min_row=2, max_row=160, min_col=3, values_only=True)
        columns = [column for column in zip(*rows, strict=True) if column[0]]
        assert len(columns) > 40
        for name, _, _, llp, _, ufr, alpha, _, _, *rates in columns:
            curve = read_curve(workbook(date), name=name, volatility_adjustment=adjusted)
            assert curve.rates.tolist() == pytest.approx(rates, abs=1e-15)
            assert curve.maturities.tolist() == list(range(1, 151))
            assert curve.date == date
            read = [curve.parameters[key] for key in ("last_liquid_point", "ufr", "alpha")]
            assert read == pytest.approx([llp, ufr / 100, alpha])
    book.close()


def test_an_adjusted_curve_brings_its_basic_curve():
    adjusted = read_curve(workbook(DATES[2]), name="eur", volatility_adjustment=True)
    assert adjusted.rates[0] - adjusted.basic.rates[0] == pytest.approx(0.0014)
    assert adjusted.parameters["volatility_adjustment"] == 0.0014


def test_a_renamed_workbook_is_shown_as_it_was_read(tmp_path):
    renamed = shutil.copyfile(workbook(DATES[2]), tmp_path / "rente é=1.dat")
    shown = longevity("curve", renamed, "--curve-name", "Euro", "--json").json
    assert (shown["maturity"][0], shown["rate"][0], shown["date"]) == (1, 0.02076, "2025-12-31")
    assert shown["discount_factor"][149] == pytest.approx(1.03305**-150)


def test_the_column_must_be_named():
    outcome = longevity("curve", workbook(DATES[2]))
    assert outcome.status == 2
    assert "--curve-name" in outcome.err
    assert "Netherlands" in outcome.err


def test_a_misspelt_country_gets_the_nearest_name():
    with pytest.raises(InputError, match="Did you mean 'Denmark'"):
        read_curve(workbook(DATES[2]), name="Danmark")


def test_the_examples_second_curve_is_eiopas():
    ours = read_curve(EXAMPLE / "eiopa_eur_2022-08-31.csv")
    assert ours.rates == pytest.approx(read_curve(workbook(DATES[1]), name="Euro").rates[:149])


def small_workbook(folder, spots):
    top = [["", "", ""], ["", "Main menu", "Euro"], ["", "", "EUR_31_12_2025_SWP"]]
    parameters = [["", "Parameter", value] for value in (1, 20, 40, 3.3, 0.07, 10, "")]
    return saved(
        folder, xlsx({"RFR_spot_no_VA": top + [[""]] + parameters + [["", *s] for s in spots]})
    )


def test_an_empty_row_neither_cuts_the_curve_nor_shifts_its_parameters(tmp_path):
    path = small_workbook(tmp_path, [(1, 0.01), ("", ""), (2, 0.02)])
    curve = read_curve(path, name="Euro")
    assert curve.rates == pytest.approx([0.01, 0.02])
    assert curve.parameters["ufr"] == 0.033


@pytest.mark.parametrize("second", [("2", 0.02), (2, "0.02"), (3, 0.02)])
def test_an_edited_row_is_refused(tmp_path, second):
    with pytest.raises(InputError, match="as EIOPA publishes it"):
        read_curve(small_workbook(tmp_path, [(1, 0.01), second]), name="Euro")
