import math
import re

import pytest

from longevity.core.quantiles import Estimate
from longevity.exhibits import formats
from longevity.exhibits.charts import Axis, Chart
from longevity.exhibits.findings import Findings
from longevity.exhibits.tables import Cell, Table
from longevity.pipeline.record import Record, flat_results


@pytest.mark.parametrize(
    ("style", "value", "printed"),
    [
        (formats.number(2), -1234.567, "−1,234.57"),
        (formats.number(2), -0.001, "0.00"),
        (formats.number(1, signed=True), 0.25001, "+0.3"),
        (formats.PLAIN, 2025, "2025"),
        (formats.P_VALUE, 1e-9, "< 0.001"),
        (formats.percent(2), 0.0681, "6.81%"),
        (formats.exact_percent(0.995), 0.995, "99.5%"),
        (formats.exact_percent(0.2), 0.2, "20%"),
        (formats.money("EUR", [9.05e9]), 6.16e8, "616.0"),
        (formats.amount("DKK", 6.16e8), 6.16e8, "DKK\xa0616.0\xa0million"),
        (formats.amount("EUR", 904.1), 904.1, "EUR\xa0904"),
        (formats.COUNT, math.nan, "–"),
        (formats.COUNT, None, "–"),
    ],
)
def test_numbers_are_printed_so(style, value, printed):
    assert style(value) == printed


def test_a_table_keeps_its_numbers_and_prints_repeats_once():
    columns = [("Sex", formats.TEXT), ("BEL", formats.money("EUR", [2e8]))]
    rows = [["Men", 123_456_789.0], ["Men", Cell(0.5, formats.percent(0))], ["Women", math.nan]]
    table = Table("", columns, rows, grouped=1)
    assert table.headers == ["Sex", "BEL (EUR million)"]
    assert table.printed() == [["Men", "123.5"], ["", "50%"], ["Women", "–"]]
    assert table.values() == [["Men", 123_456_789.0], ["Men", 0.5], ["Women", None]]


def test_a_result_that_is_no_number_stops_the_chapter():
    with pytest.raises(ValueError, match="scr is nan"):
        Findings().result("scr", math.nan)


def chart(*labels):
    drawn = Chart("", "", Axis("Age"), Axis("Rate"))
    panel = drawn.panel("Men")
    for label in labels:
        panel.line([60, 61], [0.1, 0.2], label)
    return drawn


def test_a_chart_exports_what_it_draws():
    drawn = chart("Fitted")
    drawn.panels[0].band([60], [0.0], [0.3], "Band")
    assert drawn.data() == (
        ["panel", "series", "x", "y", "lower", "upper"],
        [
            ["Men", "Fitted", 60, 0.1, None, None],
            ["Men", "Fitted", 61, 0.2, None, None],
            ["Men", "Band", 60, None, 0.0, 0.3],
        ],
    )


def test_labels_stay_text_in_a_figure():
    labels = ["_hidden", "$\\frac$ a_b", "<script>#@|=1+1 é"]
    svg = chart(*labels).svg
    # Matplotlib draws each text as outlines, after a comment that holds it.
    assert set(re.findall(r"<!-- (.*) -->", svg)) >= {*labels[:2], "&lt;script&gt;#@|=1+1 é"}
    assert "<script" not in svg


def test_a_figure_is_the_same_to_the_byte():
    assert chart("a", "b").svg == chart("a", "b").svg


@pytest.mark.parametrize(
    ("style", "value", "error", "printed"),
    [
        (formats.money("EUR", [9e9]), 1_033.26e6, 5.2e6, "1,033 ± 5"),
        (formats.money("EUR", [9e9]), 1_033.26e6, 23.4e6, "1,033 ± 23"),
        (formats.money("EUR", [9e9]), 1_036.26e6, 96e6, "1,040 ± 100"),
        (formats.amounts("EUR", [9e9, 6e8]), 616.4e6, 3.1e6, "EUR 616 ± 3 million"),
        (formats.percent(2), 0.06814, 0.0004, "6.81 ± 0.04%"),
        (formats.CHANGE, -0.0312, 0.006, "−3.1 ± 0.6%"),
        (formats.CHANGE, 0.0312, 0.006, "+3.1 ± 0.6%"),
        (formats.YEARS, 21.034, 0.004, "21.03"),
        (formats.YEARS, 21.034, 0.0, "21.03"),
        (formats.YEARS, math.nan, 0.1, "–"),
    ],
)
def test_a_simulated_figure_is_printed_to_the_digits_that_it_has(style, value, error, printed):
    assert style(Estimate(value, error)).replace("\xa0", " ") == printed


def test_the_data_keep_a_simulated_figure_and_its_error_unrounded(tmp_path):
    found, record, figure = Findings(), Record("one"), Estimate(1033.26, 34.5)
    columns = [("Method", formats.TEXT), ("SCR", formats.number(1, "EUR"))]
    found.show("scr", Table("Capital.", columns, [["Exact", 616.04], ["Simulated", figure]]))
    found.result("scr", figure, formats.number(1))
    record.add(found, tmp_path, None)
    assert (tmp_path / "tables" / "one-scr.csv").read_text().splitlines() == [
        "Method,SCR (EUR),SCR: Monte Carlo error (EUR)",
        "Exact,616.04,",
        "Simulated,1033.26,34.5",
    ]
    assert record.tables["one-scr"]["printed"][1] == ["Simulated", "1,030\xa0±\xa030"]
    assert flat_results([record]) == {"one.scr": 1033.26, "one.scr_error": 34.5}
