"""A valuation of one policy, payment by payment, and random policies and terms to try it on."""

import math
from functools import cache
from itertools import pairwise

import numpy as np

from longevity import Curve, Portfolio, Terms
from longevity.core.arrays import SEXES

YEARS = 100


def survival(table, sex, age, year, elapsed):
    """The chance to be alive at a time, found by walking from square to square."""
    birthdays, new_years = (np.arange(1, YEARS + 2) - part for part in (age % 1, elapsed))
    times = np.unique(np.r_[0.0, birthdays, new_years])
    hazards = [0.0]
    for since, until in pairwise(times):
        middle = (since + until) / 2
        row = min(int(age + middle), table.ages[-1]) - table.ages[0]
        q = table.q[sex, row, table.column(year + int(elapsed + middle))]
        hazards.append(hazards[-1] + (until - since) * (-math.log1p(-q) if q < 1 else 1e4))
    hazards = np.array(hazards)
    return lambda start, end: np.exp(
        np.interp(start, times, hazards) - np.interp(end, times, hazards)
    )


def yearly_growth(given):
    """The factor of indexation at the end of each year."""
    if isinstance(given, Curve):
        return given.discount(np.arange(YEARS)) / given.discount(np.arange(1, YEARS + 1))
    return np.full(YEARS, 1.0 + given)


def payments(policy, table, year, terms):
    """Every expected payment of a portfolio of one row, as (benefit, year, time, amount)."""

    @cache
    def own(name, otherwise=None):
        column = getattr(policy, name)
        return otherwise if column is None or np.isnan(column[0]) else column[0]

    sex, age = policy.sex[0], policy.age[0] + own("age_fraction", 0.0)
    retirement = terms.retirement_age if own("retirement_age") == -1 else own("retirement_age")
    start, end = max(retirement - age, 0.0), min(own("end_age", 200) - age, YEARS - 2)
    frequency = own("frequency", terms.frequency)
    early = own("timing", {"advance": 1, "arrears": 0, "average": 0.5}[terms.timing])
    continuous = frequency in ("continuous", np.inf)
    periods, early = (24, 0.5) if continuous else (int(frequency), early)
    in_payment = own("indexation", terms.indexation)
    deferred = in_payment if terms.deferred_indexation is None else terms.deferred_indexation
    paid, waiting = yearly_growth(in_payment), yearly_growth(own("deferred_indexation", deferred))
    before = np.clip(start - np.arange(YEARS), 0, 1)
    index = np.cumprod(np.r_[1, waiting**before * paid ** (1 - before)])
    inflation = (1 + terms.expense_inflation) ** np.arange(YEARS + 1)
    member = survival(table, sex, age, year, terms.elapsed)
    found = []

    def annuity(benefit, amount, levels, first, last, guarantee):
        total = np.r_[0, np.cumsum(levels)]
        since = first + np.arange(max(math.ceil((last - first) * periods - 1e-9), 0)) / periods
        until = np.minimum(since + 1 / periods, last)
        bounds = (since, np.clip(first + guarantee, since, until), until)
        sure, rest = np.diff([np.interp(b, np.arange(len(total)), total) for b in bounds], axis=0)
        for share, time, nudge in ((early, since, 1e-9), (1 - early, until, -1e-9)):
            expected = sure * member(0, first) + rest * member(0, time)
            found.append((benefit, (time + nudge).astype(int), time, share * amount * expected))

    def reversion(benefit, amount, levels, growth):
        known = own("partner_age") is not None or own("partner_sex", -1) != -1
        partner_sex = own("partner_sex", -1) if own("partner_sex", -1) != -1 else 1 - sex
        partner_age = own("partner_age", age + (3 if sex else -3))
        partner = survival(table, partner_sex, partner_age, year, terms.elapsed)
        rule = {"at-death": 1000, "joint-life": 0, "dutch": start}
        specified = 0 if known else rule[terms.partner]
        chances = terms.partner_frequencies()[sex]
        grown, years = np.cumprod(np.r_[1, growth]), np.arange(YEARS * periods) // periods
        since = np.arange(len(years)) / periods
        ends, size = since + 1 / periods, amount / periods * grown[years]
        # Deaths in each period, before and after the partner becomes a specified person.
        turn = np.clip(specified, since, ends)
        early_deaths, late_deaths = -np.diff([member(0, t) for t in (since, turn, ends)], axis=0)
        if continuous or terms.partner == "dutch":
            early_deaths *= partner(since, turn) ** 0.5
        early_deaths *= np.interp(age + since, np.arange(121), chances) * partner(turn, ends)
        late_deaths *= 1 if known else np.interp(age + specified, np.arange(121), chances)
        late_deaths *= partner(np.minimum(specified, ends), ends)
        newly = (early_deaths + late_deaths) * levels[years] / grown[years]
        left, running = np.zeros(len(years)), 0.0
        for n, chance in enumerate(partner(since, ends)):
            left[n] = running = running * chance + newly[n]
        alive = partner_age + since <= table.ages[-1] + 1e-9
        found.append((benefit, years, since, early * size * np.r_[0, left[:-1]] * alive))
        found.append((benefit, years, ends, (1 - early) * size * left))

    annuity("old_age", policy.amount[0], index, start, end, own("guarantee", 0.0))
    partnered = policy.partner_amount[0] > 0
    if partnered:
        reversion("partner", policy.partner_amount[0], index, paid)
    found += [("expenses", *each[1:3], terms.expense_share * each[3]) for each in found]
    cost = terms.expense_per_policy * own("lives", 1)
    if cost and (partnered or (policy.amount[0] > 0 and end > start)):
        annuity("expenses", cost, inflation, 0.0, YEARS - 2 if partnered else end, 0.0)
        if partnered:
            reversion("expenses", cost, inflation, yearly_growth(terms.expense_inflation))
    return found


def value(found, curve, date=0):
    """What is paid from year `date` on, in the money of that date."""
    today = sum(
        (amounts * curve.discount(t))[years >= date].sum() for _, years, t, amounts in found
    )
    return float(today / curve.discount(date))


def random_terms(rng):
    """Any mixture of the conventions."""

    def any_of(*options):
        return options[rng.integers(len(options))]

    inflation = Curve.from_rates([1, 5, 20], [0.04, 0.025, 0.02])
    by_age = {50: 0.6, 65: 0.9, 95: 0.3}
    return Terms(
        retirement_age=any_of(65, 67.25),
        partner=any_of("at-death", "joint-life", "dutch"),
        frequency=any_of(1, 2, 4, 12, 12, "continuous"),
        timing=any_of("advance", "arrears", "average"),
        elapsed=any_of(0.0, 0.25, rng.random()),
        indexation=any_of(0.0, 0.02, inflation),
        deferred_indexation=any_of(None, None, 0.03, inflation),
        partner_frequency=any_of(1.0, by_age, {"male": by_age, "female": 0.7}),
        expense_per_policy=any_of(0.0, 40.0),
        expense_share=any_of(0.0, 0.02),
        expense_inflation=0.03,
    )


def random_policies(rng, rows):
    """Policies with any mixture of the benefits, at whole ages and at broken ones."""

    def sometimes(chance, values, otherwise=np.nan):
        return np.where(rng.random(rows) < chance, values, otherwise)

    def between(low, high):
        values = rng.uniform(low, high, rows)
        return sometimes(0.8, values, np.floor(values))

    age = between(52, 92)
    return Portfolio.of(
        rng.choice(SEXES, rows),
        age,
        sometimes(0.9, rng.lognormal(7, 0.5, rows), 0.0),
        partner_amount=sometimes(0.7, rng.lognormal(6.5, 0.7, rows), 0.0),
        retirement_age=rng.choice([-1, -1, 0, 62, 68 + 5 / 12], rows),
        lives=rng.integers(1, 3, rows),
        end_age=sometimes(0.25, np.floor(age) + between(1, 25)),
        guarantee=sometimes(0.3, between(0, 12)),
        indexation=sometimes(0.4, rng.choice([0.0, 0.01, 0.025], rows)),
        deferred_indexation=sometimes(0.2, 0.015),
        partner_age=sometimes(0.4, np.floor(age) + between(-10, 8)),
        partner_sex=rng.choice(["", "", "", "", *SEXES], rows),
    )
