import numpy as np
import pytest

from longevity import InputError, LifeTable


def table(q, ages=(65, 66, 67), years=(2020,)):
    q = np.array(q, dtype=float).reshape(1, len(ages), len(years))
    return LifeTable(("male",), np.array(ages), np.array(years), q)


def test_life_expectancy_of_the_hand_case():
    halves = table([0.5, 0.5, 1.0])
    assert [halves.life_expectancy("male", age=x, year=2020) for x in (65, 66, 67)] == [
        1.25,
        1,
        0.5,
    ]


def test_a_cohort_walks_the_diagonal_and_a_period_the_column():
    moving = table([[0.5, 0.1], [0.5, 0.25], [1, 1]], years=(2020, 2021))
    assert moving.life_expectancy("male", age=65, year=2020) == 0.5 + 0.5 + 0.25
    assert moving.life_expectancy("male", age=65, year=2020, kind="cohort") == 0.5 + 0.5 + 0.375


def test_years_past_the_end_repeat_the_last():
    moving = table([[0.5, 0.1], [0.5, 0.25], [1, 1]], years=(2020, 2021))
    assert moving.death_probability("male", age=66, year=2050) == 0.25


def test_the_last_age_stays_closed_under_a_shock():
    assert table([0.5, 0.5, 0.6]).shocked(0.2).q.ravel().tolist() == [0.4, 0.4, 1.0]


@pytest.mark.parametrize(
    ("question", "cause"),
    [
        ({"sex": "female", "age": 65, "year": 2020}, "only for male"),
        ({"sex": "male", "age": 64, "year": 2020}, "65-67"),
        ({"sex": "male", "age": 65, "year": 2019}, "starts in 2020"),
        ({"sex": "male", "age": 65, "year": 2020, "kind": "other"}, "'period' or 'cohort'"),
    ],
)
def test_a_question_outside_the_table_is_refused(question, cause):
    with pytest.raises(InputError, match=cause):
        table([0.5, 0.5, 1.0]).life_expectancy(**question)


@pytest.mark.parametrize("wrong", [1.5, -0.1, np.nan])
def test_a_probability_outside_zero_to_one_is_named(wrong):
    with pytest.raises(InputError, match="aged 66 in 2020"):
        table([0.5, wrong, 1.0])
