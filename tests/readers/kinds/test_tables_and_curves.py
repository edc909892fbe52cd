import datetime
import math
import shutil

import numpy as np
import pytest

from longevity.core.errors import InputError
from longevity.readers.account import InputWarning
from longevity.readers.kinds.benchmark import read_benchmark
from longevity.readers.kinds.curves import read_curve
from longevity.readers.kinds.mortality import read_table
from longevity.readers.source import Source
from tests.readers.forms import assert_same, saved, told, xls, xlsx
from tests.support.needs import reference_file

MEN = [["age", 2025, 2026], [65, 0.02, 0.01], [66, 0.04, 0.03], [67, 1, 1]]
WOMEN = [["age", 2025, 2026], [65, 0.002, 0.001], [66, 0.004, 0.003], [67, 1, 1]]
BOTH = [[row[1:] for row in rows[1:]] for rows in (MEN, WOMEN)]


def test_a_table_for_each_sex_is_joined_by_name_keyword_or_sheet(tmp_path):
    named = saved(tmp_path, WOMEN, "AG_female.csv"), saved(tmp_path, MEN, "qxMannen2024.csv")
    table, account = told(read_table, *named)
    assert (table.sexes, table.q.tolist()) == (("male", "female"), BOTH)
    assert account.notes == ["Every row is taken as female, because its name says so."]
    plain = {"male": saved(tmp_path, MEN, "a.csv"), "female": saved(tmp_path, WOMEN, "b.csv")}
    assert_same(read_table(**plain), table)
    book = xlsx({"qx vrouwen": WOMEN, "qx mannen": [["", 2025, 2026], *MEN[1:]]})
    assert_same(read_table(saved(tmp_path, book)), table)


def test_the_sex_of_a_table_is_never_guessed(tmp_path):
    men = saved(tmp_path, MEN, "male.csv")
    for name in ("table.csv", "table_m.csv", "male and female.csv", "manual.csv"):
        with pytest.raises(InputError, match=r"no column 'sex'.*`sex: male`"):
            read_table(saved(tmp_path, MEN, name))
    with pytest.raises(InputError, match="given as female, but its name says male"):
        read_table(female=men)
    with pytest.raises(InputError, match="both hold male lives"):
        read_table(men, men)
    with pytest.raises(InputError, match="same ages and years"):
        read_table(men, saved(tmp_path, WOMEN[:-1], "female.csv"))


@pytest.mark.parametrize(
    "text",
    [
        "sex,age,q\nm,0,0.1\nm,1,0.5\nm,2+,0.7\nf,0,0.2\nf,1,1\n",
        "age,qx male,qx female\n0,10%,20%\n1,50%,100%\n2,100%,\n",
        "age,male (‰),female (‰)\n0,100,200\n1,500,1000\n2,1000,1000\n",
        "age,T55M,T55F\n0,100000,100000\n1,90000,80000\n2,45000,\n",
        "age;men;women\n0;1;1\n1;0,9;0,8\n2;0,45;0\n",
        "age,sex,lx\n0,m,1000\n1,m,900\n2,m,450\n0,f,10\n1,f,8\n",
    ],
)
def test_period_tables_of_probabilities_or_survivors(tmp_path, text):
    table = read_table(saved(tmp_path, text))
    assert table.period
    np.testing.assert_allclose(table.q[:, :, 0], [[0.1, 0.5, 1], [0.2, 1, 1]])


def test_death_rates_become_probabilities(tmp_path):
    path = saved(tmp_path, "Alder;Kvinder;Mænd\n0;0,1;0,2\n1;0,3;0,4\n")
    with pytest.warns(InputWarning, match="taken as death rates"):
        assert read_table(path).q[0, 0, 0] == pytest.approx(1 - math.exp(-0.2))
    assert read_table(Source(path, holds="probabilities")).q[0, 0, 0] == 0.2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sex,age,q\nm,0,2.5\nm,1,3\n", "row.*q is '2.5' with no percent sign.*`unit: percent`"),
        ("sex,age,q\nm,0,0.1\nm,2,0.3\n", "no figure for male aged 1"),
        ("sex,age,q\nm,0,.\nm,1,0.3\n", "no figure for male aged 0"),
        ("sex,age,q\nm,0,-0.1\nm,1,0.3\n", "q is negative for male aged 0"),
        ("sex,age,lx\nm,0,90\nm,1,95\n", "survivors rise after male aged 0"),
        ("sex,age,2025,2026-30\nm,0,0.1,0.2\n", "'2026-30' is no single year"),
        ("sex,age,2025,2025\nm,0,0.1,0.2\n", "two columns are headed by the year 2025"),
    ],
)
def test_a_wrong_table_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_table(saved(tmp_path, text))


def test_the_italian_survivors_come_back_from_their_probabilities():
    path = reference_file("tables/IPS55_lx.csv")
    survivors = np.nan_to_num(np.genfromtxt(path, delimiter=",", skip_header=1)[:, 1:].T)
    alive = 100_000 * np.cumprod(1 - read_table(path).q[:, :-1, 0], axis=1)
    np.testing.assert_allclose(alive, survivors[:, 1:], atol=1e-7)


@pytest.mark.parametrize(
    ("name", "part", "other"),
    [("doedelighed", "level", "trend"), ("levetidsforbedringer", "trend", "level")],
)
def test_the_danish_benchmark_in_each_form_and_in_the_wrong_role(tmp_path, name, part, other):
    path = reference_file(f"danish_fsa/Benchmark_{name}2012.csv")
    plain = np.loadtxt(path, delimiter=";", skiprows=1)
    old_excel = saved(tmp_path, xls([["Alder", "Kvinder", "Mænd"], *plain.tolist()]))
    for file in (path, path.parent / "decimal_comma" / path.name, old_excel):
        np.testing.assert_array_equal(read_benchmark(file, part).values, plain[:, [2, 1]].T)
    with pytest.raises(InputError, match="may be swapped"):
        read_benchmark(path, other)


def test_the_danish_workbook_is_read():
    level = read_benchmark(
        reference_file("danish_fsa/Benchmark_doedelighed2022_010224.xlsx"), "level"
    )
    assert level.values.shape == (2, 111)
    assert np.all(level.values[0, 50:] > level.values[1, 50:])


@pytest.mark.parametrize(
    "text",
    [
        "1y,-0.005\n2y,0.025\n",
        "Zero curve\n\n1 jaar;-0,5%\n2 jaar;2,5 %\n",
        "1 -0.005\n2 0.025\n",
        "term,rate (%)\n2,2.5\n1,−0.5\n0,0\n",
        "maturity;rate\nyears;%\n1;-0,500\n2;2,500\n",
        "tenor,spot_rate_bp\n12M,-50\n24M,250\n",
        f"t,discount factor,rate\n1,{1 / 0.995},-0.5\n2,{1.025**-2},2.5\n",
    ],
)
def test_curves_in_their_usual_forms(tmp_path, text):
    curve = read_curve(saved(tmp_path, text))
    assert curve.maturities.tolist() == [1, 2]
    np.testing.assert_allclose(curve.rates, [-0.005, 0.025])


@pytest.mark.parametrize("text", ["maturity,rate\n1,2.5\n", "1,2.5\n2,2.5\n"])
def test_rates_without_a_percent_sign_need_the_setting(tmp_path, text):
    path = saved(tmp_path, text)
    with pytest.raises(InputError, match=r"rate is '2.5' with no percent sign.*`unit: percent`"):
        read_curve(path)
    assert read_curve(Source(path, unit="percent")).rates == pytest.approx(0.025)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("maturity,rate\n1,-0.15\n2,-0.1\n", "no percent sign"),
        ("maturity,rate (%)\n1,0.025\n", "looks like a decimal"),
        ("maturity,rate\n1,0.2%\n2,0.1\n", "other rows have a percent sign"),
        ("maturity,rate\n1,0.01\n1,0.02\n", "occurs twice"),
        ("maturity,rate\n1,0.01\n2,\n", "row 3: rate is missing"),
        ("1y,\n2y,0.02\n", "row 1: rate is missing"),
        ("maturity,rate\n360,0.01\n", "maturities in years"),
        ("maturity,discount_factor\n1,0.02\n", "no interest rate gives"),
        ("1,0.99\n2,0.97\n", "add the header maturity, discount_factor"),
        ("maturity,spread\n1,0.01\n", "no column 'rate'"),
    ],
)
def test_a_doubtful_curve_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_curve(saved(tmp_path, text))


def test_a_column_can_date_the_curve(tmp_path):
    path = saved(tmp_path, "date,maturity,rate\n31-12-2024,1,0.01\n31-12-2024,2,0.02\n")
    assert read_curve(path).date == datetime.date(2024, 12, 31)


def test_the_dutch_central_banks_curve_keeps_its_first_row():
    path = reference_file("tables/dnb_ufr_zero_rates_20210129.csv")
    np.testing.assert_allclose(read_curve(path).rates, np.loadtxt(path, delimiter=",", usecols=1))


def test_a_renamed_eiopa_workbook_is_known_by_its_content(tmp_path):
    path = reference_file("eiopa/EIOPA_RFR_20251231_Term_Structures.xlsx")
    renamed = shutil.copy(path, tmp_path / "rente é=1.csv")
    assert_same(read_curve(renamed, name="Euro"), read_curve(path, name="Euro"))
    with pytest.raises(InputError, match="Smith-Wilson vectors, not its rates"):
        read_curve(reference_file("eiopa/EIOPA_RFR_20251231_Qb_SW.xlsx"), name="Euro")
