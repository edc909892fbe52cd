"""What is written reads back equal; anything else gives a result or our own error."""

import contextlib
import datetime
import gzip
import io
import random
import zipfile

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from longevity.core.errors import InputError
from longevity.readers.account import recording
from longevity.readers.files.delimited import ragged_body, regular_columns
from longevity.readers.source import Source
from tests.readers.forms import READERS, TABLES, delimited, ods, parquet, saved, xls, xlsx, zipped

STYLES = st.fixed_dictionaries(
    {
        "separator": st.sampled_from(",;\t|"),
        "marks": st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")]),
        "end": st.sampled_from(["\n", "\r\n", "\r"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        "dates": st.sampled_from(
            ["%Y-%m-%d", "%d-%m-%Y", "%m/%d/%Y", "%Y%m%d", "%d %B %Y", "%d%b%Y"]
        ),
        "binary": st.sampled_from([*[None] * 4, lambda rows: xlsx({"S": rows}), xls, ods, parquet]),
        "pack": st.sampled_from([bytes, bytes, gzip.compress, lambda data: zipped({"f": data})]),
    }
)
FIGURES = st.builds(lambda n, digits: n / 10**digits, st.integers(1000, 10**8), st.integers(0, 3))
POLICIES = st.lists(
    st.tuples(
        st.sampled_from(["male", "female"]),
        st.dates(datetime.date(1910, 1, 1), datetime.date(2024, 12, 31)),
        FIGURES,
        st.sampled_from(["A", "é, ø; x", 'say "yes"', "=1+1", "<script>"]),
    ),
    min_size=1,
    max_size=6,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


def written(folder, rows, style):
    if style["binary"]:
        return saved(folder, style["pack"](style["binary"](rows)))
    text = delimited(rows, style["separator"], *style["marks"], style["end"], style["dates"])
    return saved(folder, style["pack"](text.encode(style["encoding"])))


def read_or_ask(kind, path, style):
    """Read the file. Only if that is refused as ambiguous is the reader told its style."""
    with recording():
        try:
            return READERS[kind](path)
        except InputError as error:
            assert "ambiguous" in str(error)
        decimal = "point" if style["marks"][0] == "." else "comma"
        order = "month-first" if style["dates"].startswith("%m") else "day-first"
        return READERS[kind](Source(path, decimal=decimal, date_order=order))


@settings(max_examples=150)
@given(POLICIES, STYLES)
def test_policies_read_back_equal(folder, policies, style):
    path = written(folder, [["sex", "birth_date", "amount", "group"], *policies], style)
    portfolio = read_or_ask("portfolio", path, style)
    sexes, births, amounts, groups = zip(*policies, strict=True)
    assert portfolio.sex.tolist() == [int(sex == "female") for sex in sexes]
    assert portfolio.age.tolist() == [2024 - b.year + (b.timetuple().tm_yday == 1) for b in births]
    assert portfolio.amount.tolist() == list(amounts)
    assert [portfolio.group_names[g] for g in portfolio.group] == list(groups)


@given(st.lists(FIGURES, min_size=8, max_size=8), STYLES, st.permutations(range(8)))
def test_counts_read_back_equal_in_any_order(folder, figures, style, order):
    cells = [(s, x, t) for s in ("male", "female") for x in (70, 71) for t in (2001, 2002)]
    rows = [[*cells[n], figures[n], figures[n] + 10**9] for n in order]
    path = written(folder, [["sex", "age", "year", "deaths", "exposure"], *rows], style)
    for counts in (
        read_or_ask("population", path, style),
        read_or_ask("experience", path, style).lives,
    ):
        assert counts.deaths.ravel().tolist() == figures
        assert counts.exposure.ravel().tolist() == [figure + 10**9 for figure in figures]


@given(st.lists(st.integers(-2000, 15_000), min_size=2, max_size=8), STYLES, st.booleans())
def test_curves_and_tables_read_back_equal(folder, points, style, percent):
    def cell(n):
        return f"{n / 1000}%".replace(".", style["marks"][0]) if percent else n / 1e5

    rows = [[term, cell(n)] for term, n in enumerate(points, start=1)]
    curve = read_or_ask("curve", written(folder, [["maturity", "rate"], *rows], style), style)
    np.testing.assert_allclose(curve.rates, np.array(points) / 1e5, atol=1e-14)
    rows = [["male", age, cell(abs(n))] for age, n in enumerate(points)]
    table = read_or_ask("table", written(folder, [["sex", "age", "q"], *rows], style), style)
    np.testing.assert_allclose(table.q[0, :-1, 0], np.abs(points[:-1]) / 1e5, rtol=1e-14)


AGE_LABELS = st.sampled_from(["{}", "{} years", "{} Jahre", "{} ans", "{} jaar", "Y{}", "{} år"])
SEX_LABELS = st.sampled_from([("Men", "Women"), ("männlich", "weiblich"), ("Hommes", "Femmes")])


def pivoted(cells, names, down, across, *, sparse):
    """Figures by the keys `names`, with a column for each value of those `across`."""

    def values(keys):
        return list(dict.fromkeys(tuple(key[names.index(n)] for n in keys) for key in cells))

    def figure(labels):
        return cells[tuple(labels[name] for name in names)]

    def thinned(keys):
        same = lambda n, i: sparse and n and keys[n][: i + 1] == keys[n - 1][: i + 1]  # noqa: E731
        return [["" if same(n, i) else v for i, v in enumerate(k)] for n, k in enumerate(keys)]

    rows, columns = values(down), values(across)
    head = [[*[""] * len(down), *texts] for texts in zip(*thinned(columns), strict=True)]
    head[-1][: len(down)] = down
    return head + [
        [*shown, *(figure(dict(zip([*down, *across], row + key, strict=True))) for key in columns)]
        for row, shown in zip(rows, thinned(rows), strict=True)
    ]


@given(
    st.permutations(["sex", "age", "year"]),
    st.integers(1, 2),
    st.booleans(),
    AGE_LABELS,
    SEX_LABELS,
    STYLES.filter(lambda style: style["binary"] is not parquet),
)
def test_any_pivot_of_a_table_reads_back_equal(folder, order, cut, sparse, age, sexes, style):
    q = np.arange(1, 13).reshape(2, 3, 2) / 1024
    q[:, -1] = 1
    cells = {
        (sexes[s], age.format(65 + x), 2030 + t): q[s, x, t].item()
        for s, x, t in np.ndindex(q.shape)
    }
    assume(not {"age", "year"} <= set(order[cut:]))
    rows = pivoted(cells, ["sex", "age", "year"], order[:cut], order[cut:], sparse=sparse)
    table = read_or_ask("table", written(folder, [["A made-up table"], *rows], style), style)
    assert (table.ages[0], table.years[0], table.q.tolist()) == (65, 2030, q.tolist())


@given(st.integers(0, 2**32), st.booleans())
def test_a_generation_meets_its_own_probabilities(folder, seed, survivors):
    q = np.random.default_rng(seed).uniform(0.01, 0.2, (4, 3))
    figures = 1e5 * np.cumprod(np.vstack([np.ones(3), 1 - q[:-1]]), axis=0) if survivors else q
    rows = [[65 + x, *row] for x, row in enumerate(figures.tolist())]
    with recording():
        table = READERS["table"](
            saved(folder, [["Men by year of birth"], ["age", 1950, 1951, 1952], *rows])
        )
    for x, born in np.ndindex(3, 3):
        met = table.death_probability("male", age=65 + x, year=1950 + born + 65 + x)
        assert met == pytest.approx(q[x, born])


@given(
    st.lists(st.integers(-50, 600), min_size=3, max_size=6),
    st.sampled_from(["spot", "par", "forward", "continuous"]),
    st.booleans(),
    st.booleans(),
)
def test_every_way_to_quote_a_curve_gives_its_prices_back(folder, points, kind, across, months):
    forward = np.array(points) / 1e4
    terms, prices = np.arange(1, len(points) + 1), np.cumprod(1 / (1 + forward))
    rates = {
        "spot": prices ** (-1 / terms) - 1,
        "par": (1 - prices) / np.cumsum(prices),
        "forward": forward,
        "continuous": -np.log(prices) / terms,
    }[kind]
    rows = [
        ["maturity (months)" if months else "maturity", *(terms * (12 if months else 1)).tolist()],
        [f"{kind} rate", *rates.tolist()],
    ]
    path = saved(folder, rows if across else [list(row) for row in zip(*rows, strict=True)])
    np.testing.assert_allclose(READERS["curve"](path).factors, prices, rtol=1e-12)


@settings(max_examples=300)
@given(st.lists(st.lists(st.text('a1 ,"', max_size=4), min_size=2, max_size=2), min_size=1))
def test_the_fast_csv_reader_agrees_with_the_general_one(rows):
    for text in (delimited(rows), "\n".join(map(",".join, rows))):
        data = text.rstrip("\n").encode()
        if fast := regular_columns(data, ",", 2, len(rows)):
            general = ragged_body(data, "f", ",", 2, 0).columns
            assert [c.text.to_pylist() for c in fast] == [c.text.to_pylist() for c in general]


def test_a_long_file_with_a_footnote_keeps_its_rows_and_their_numbers(folder):
    lines = ["sex;age;amount", *(f"m;65;{n}" for n in range(1, 101)), "", "Note: made up"]
    assert READERS["portfolio"](saved(folder, "\n".join(lines))).amount.tolist() == [*range(1, 101)]
    lines[5] = lines[95] = "m;65;?"
    with pytest.raises(InputError, match="rows 6, 96: "):
        READERS["portfolio"](saved(folder, "\n".join(lines)))


def survives(kind, path):
    with recording(), contextlib.suppress(InputError):
        READERS[kind](path)


@given(
    st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\xff\xfe"]), st.binary()
)
def test_arbitrary_bytes_give_our_own_error(folder, start, rest):
    for read in READERS.values():
        with pytest.raises(InputError, match=r"file\.csv"):
            read(saved(folder, start + rest))


ODD_CELLS = [
    *("", ".", "-1", "0", "1e308", "1e999", "1e-320", "9" * 30, "nan", "110+", "0+", "1-4", "5%"),
    *("€ 1", "1.234", "1,234", "Total", "male", '"', "٣", "²", "2020-", "2020+", "age", "{}", "\n"),
    *("31-02-1960", "0000-01-01", "99999", "2500", "1500", "150", "6M", "a,b", "# x", "x 1000"),
    *("#REF!", "Men", "2021-2023", "Y_OPEN", "qy", "monthly", "2020", "year of birth", ":", "T"),
]


def scrambled(rows, chance):
    rows = [list(row) for row in rows]
    for _ in range(chance.randint(1, 3)):
        row = chance.choice(rows)
        j, odd, what = chance.randrange(len(rows[0])), chance.choice(ODD_CELLS), chance.random()
        if what < 0.7:
            row[j] = odd
        elif what < 0.85:
            rows[1:] = [[*each[:j], odd, *each[j + 1 :]] for each in rows[1:]]
        else:
            rows = rows[chance.randint(0, 1) : chance.randint(2, 4)] or rows
    return "\n".join(",".join(map(str, row)) for row in rows)


def damaged(data, chance):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        data[chance.randrange(len(data))] = chance.randrange(256)
    return bytes(data[: chance.randrange(len(data))] if chance.random() < 0.2 else data)


def damaged_within(workbook, chance):
    data = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(data, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, damaged(part, chance) if "sheet1" in name else part)
    return data.getvalue()


@pytest.mark.parametrize("kind", TABLES)
def test_damaged_files_give_a_result_or_our_own_error(folder, kind, rounds=15):
    rows, chance = TABLES[kind], random.Random(kind)
    whole = [delimited(rows).encode(), xlsx({"S": rows}), xls(rows), parquet(rows)]
    whole += [ods(rows), gzip.compress(whole[0], mtime=0)]
    for _ in range(rounds):
        for data in whole:
            survives(kind, saved(folder, damaged(data, chance)))
        survives(kind, saved(folder, damaged_within(whole[1], chance)))
        for _ in range(6):
            survives(kind, saved(folder, scrambled(rows, chance)))
