from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

from longevity.core.blocks import Block
from longevity.core.counts import MortalityCounts
from longevity.core.errors import ComputationError
from longevity.core.panel import Panel
from longevity.experience.groups.cells import Rows, from_counts, from_panel
from longevity.experience.groups.logistic import fit_logits
from longevity.experience.groups.resampling import Cells, Histories
from longevity.experience.groups.synthetic import synthetic_panel
from tests.support.experience import population

AGES, YEARS = (33, 77), (2006, 2020)


@pytest.fixture(scope="module")
def panel():
    return synthetic_panel(population(), 20_000, 1)


@pytest.fixture(scope="module")
def counted(panel):
    return from_panel(panel, "male", AGES, YEARS)


def test_the_synthetic_panel_is_a_proper_one(panel):
    order = np.lexsort((panel.year, panel.person))
    person, year, age, died, group = (
        column[order] for column in (panel.person, panel.year, panel.age, panel.died, panel.group)
    )
    same = np.diff(person) == 0
    assert np.all(np.diff(year)[same] == 1)
    assert np.all(np.diff(age)[same] == 1)
    assert not died[:-1][same].any()
    assert 0.005 < np.mean(np.diff(group)[same] != 0) < 0.02
    assert np.array_equal(synthetic_panel(population(), 20_000, 1).died, panel.died)


def test_counts_are_those_of_the_rows_inside(panel):
    counts, _ = from_panel(panel, "male", (40, 70), (2008, 2019))
    cell = (panel.group == 2) & (panel.age == 69) & (panel.year == 2010)
    assert counts.lives[2, 29, 2] == cell.sum()
    inside = (panel.age >= 40) & (panel.age <= 70) & (panel.year >= 2008) & (panel.year <= 2019)
    assert counts.deaths.sum() == panel.died[inside].sum()


def test_a_class_without_rows_is_dropped(panel, counted):
    names = ("Low salary", "Nobody", "Middle salary", "High salary")
    gap = replace(panel, group=panel.group + (panel.group > 0), group_names=names)
    counts, _ = from_panel(gap, "male", AGES, YEARS)
    assert counts.names == panel.group_names
    assert np.array_equal(counts.deaths, counted[0].deaths)


def test_grouped_counts_give_lives_at_the_start_of_the_year():
    deaths, exposure = np.array([[[30.0], [np.nan], [2.0]]]), np.array([[[985.0], [50.0], [0.5]]])
    group = MortalityCounts(("male",), np.arange(60, 63), np.array([2000]), deaths, exposure)
    counts = from_counts({"a": group, "b": group}, "male", (60, 62), (2000, 2000))
    assert counts.lives[0, :, 0].tolist() == [1000, 0, 2]


@pytest.mark.parametrize("age_slope", ["shared", "by-class"])
def test_a_year_equals_the_regression_on_its_people(panel, counted, age_slope):
    counts, rows = counted[0], panel.year == 2010
    classes, age = np.eye(3)[panel.group[rows]], panel.age[rows, None] - 60.0
    design = np.hstack([classes, age if age_slope == "shared" else classes * age])
    peer = sm.Logit(panel.died[rows].astype(float), design).fit(disp=0).params
    logits = fit_logits(counts.lives, counts.deaths, counts.ages, 60.0, age_slope)
    assert logits.level[:, 4] == pytest.approx(peer[:3])
    assert logits.slope[:, 4] == pytest.approx(np.broadcast_to(peer[3:], 3))


def test_a_class_without_deaths_in_a_year_gets_half_a_death(counted):
    counts = counted[0]
    deaths = counts.deaths.copy()
    deaths[2, :, 3] = 0
    q = -np.expm1(-fit_logits(counts.lives, deaths, counts.ages, 60.0).rates(counts.ages))
    assert (q * counts.lives)[2, :, 3].sum() == pytest.approx(0.5)


def test_a_regression_without_a_solution_is_refused():
    lives, deaths = np.full((2, 5, 1), 100.0), np.zeros((2, 5, 1))
    deaths[:, -1] = 3
    with pytest.raises(ComputationError, match="no solution"):
        fit_logits(lives, deaths, np.arange(60, 65), 62.0)


def test_weights_on_histories_equal_copies_of_people(panel, counted):
    counts, rows = counted
    histories = Histories.of(counts, rows)
    told = [[] for _ in range(20_000)]
    for person, outcome in zip(rows.person.tolist(), rows.outcome.tolist(), strict=True):
        told[person].append(outcome)
    columns = histories.outcomes.tocsc()
    place = {
        tuple(sorted(outcomes)): n
        for n, outcomes in enumerate(np.split(columns.indices, columns.indptr[1:-1]))
    }
    history = np.array([place[tuple(sorted(outcomes))] for outcomes in told])
    assert np.array_equal(np.bincount(history), histories.people)

    copies = np.bincount(np.random.default_rng(0).integers(20_000, size=20_000), minlength=20_000)
    columns = (panel.person, panel.year, panel.age, panel.sex, panel.died, panel.group)
    plain = Panel(*(np.repeat(c, copies[panel.person]) for c in columns), panel.group_names)
    expected, _ = from_panel(plain, "male", AGES, YEARS)
    lives, deaths = histories.weighted(np.bincount(history, copies)[None])
    assert np.array_equal(lives[0], expected.lives)
    assert np.array_equal(deaths[0], expected.deaths)


def test_people_are_drawn_whole(counted):
    """Everyone is seen in two cells, so those must move together."""
    person = np.repeat(np.arange(100), 2)
    outcome = 2 * (np.tile([0, 1], 100) + 2 * (person < 30))
    lives, _ = Histories.of(counted[0], Rows(person, outcome)).resample(Block(1, 0, 300))
    cells = lives.reshape(300, -1)
    assert np.array_equal(cells[:, 0], cells[:, 1])
    assert np.all(cells.sum(axis=1) == 200)
    assert cells[:, 0].std() == pytest.approx(np.sqrt(100 * 0.3 * 0.7), rel=0.15)


def test_cells_are_redrawn_about_their_own_deaths(counted):
    counts = counted[0]
    totals = Cells(counts).resample(Block(1, 0, 300))[1].sum(axis=(1, 2, 3))
    deviation = np.sqrt(np.sum(counts.deaths * (1 - counts.deaths / counts.lives)))
    assert totals.mean() == pytest.approx(counts.deaths.sum(), abs=0.2 * deviation)
    assert totals.std() == pytest.approx(deviation, rel=0.15)
