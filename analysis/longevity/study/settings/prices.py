"""Settings of the prices of longevity risk."""

from __future__ import annotations

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from longevity.core.arrays import LAST_AGE, Ints, Sex
from longevity.pricing.bonds import Bonds
from longevity.pricing.q_forwards import Quote
from longevity.study.settings.base import Section, simulations
from longevity.valuation.margin import Regime

BOND_AGE = 40
BOND_MATURITIES = range(5, 36, 5)
FORWARD_AGES = range(40, 86, 5)


class QuoteSettings(Section):
    """A q-forward on the population's mortality."""

    sex: Literal["male", "female"]
    """Whose mortality it settles on."""
    age: int = Field(ge=0, le=119)
    """The age whose death probability it settles on, in its last year."""
    maturity: int = Field(10, ge=1, le=60)
    """Its term, in years from the valuation date."""
    rate: float = Field(gt=0, lt=1)
    """The fixed death probability, as a decimal."""


class PriceSettings(Section):
    """Prices of longevity risk."""

    sex: Literal["male", "female"] | None = None
    """The sex of the survivor bonds' cohort. By default men, unless only women have classes or
    data."""
    age: int | None = Field(None, ge=0, le=110)
    """The age of that cohort. By default 40, or the youngest with data."""
    maturities: tuple[Annotated[int, Field(ge=1, le=100)], ...] | None = Field(
        None, min_length=1, max_length=20
    )
    """The bonds' terms in years. By default every fifth year up to 35."""
    cost_of_capital: float | None = Field(None, ge=0, le=1)
    """The yearly cost of capital in the bonds' margins. By default that of `valuation.regime`."""
    paths: int = simulations(10_000, draft=500, fewest=100)
    """Scenarios for the bonds' prices, and for the q-forwards."""
    bootstrap_paths: int = simulations(1000, draft=250, fewest=100)
    """How many of those scenarios each bootstrap replicate of the classes is priced on."""
    quotes: tuple[QuoteSettings, ...] = Field((), max_length=200)
    """Quotes of q-forwards. Without them or a Sharpe ratio, there is no risk-neutral value."""
    illustrative: bool = False
    """Whether the report must call those quotes illustrative, since no market gave them."""
    sharpe_ratio: float | None = Field(None, ge=0, le=2)
    """In the place of quotes: make illustrative ones that pay this Sharpe ratio. Plat uses 0.25."""
    forward_ages: tuple[int, ...] | None = Field(None, min_length=1, max_length=40)
    """The ages of the quotes so made. By default every fifth fitted age from 40 to 85."""
    forward_maturity: int = Field(10, ge=1, le=60)
    """The term of the quotes so made, in years."""
    last_cohort: int | None = Field(None, ge=1850, le=2200)
    """The last year of birth whose cohort effect Plat's model estimates here; later ones are
    random, and so can carry a price of risk. By default all are estimated."""
    annuity_paths: int = simulations(2000, draft=128)
    """Scenarios on which the portfolio is valued under each measure."""

    @model_validator(mode="after")
    def _one_source_of_quotes(self) -> Self:
        if self.quotes and self.sharpe_ratio is not None:
            raise ValueError("give quotes or a sharpe_ratio, not both")
        contracts = {(quote.sex, quote.age, quote.maturity) for quote in self.quotes}
        if len(contracts) < len(self.quotes):
            raise ValueError("two quotes are for the same sex, age and maturity")
        return self

    @property
    def has_market(self) -> bool:
        """Whether the study asks for a risk-neutral value."""
        return bool(self.quotes) or self.sharpe_ratio is not None

    def bond_sex(self, sexes: Collection[Sex]) -> Sex:
        """The sex of the bonds' cohort, where there is mortality for `sexes`."""
        return self.sex or ("male" if "male" in sexes else "female")

    def bonds(self, sex: Sex, youngest: int, year: int, regime: Regime, confidence: float) -> Bonds:
        """The bonds at the start of `year`, where mortality is known from the age `youngest`."""
        age = max(BOND_AGE, int(youngest)) if self.age is None else self.age
        terms = self.maturities or [n for n in BOND_MATURITIES if age + n <= LAST_AGE]
        cost = regime.cost_of_capital if self.cost_of_capital is None else self.cost_of_capital
        return Bonds(sex, age, year, tuple(sorted(set(terms))), cost, confidence)

    def given_quotes(self) -> tuple[Quote, ...]:
        """The study's own quotes, in order of sex, maturity and age."""
        ordered = sorted(self.quotes, key=lambda q: (q.sex != "male", q.maturity, q.age))
        return tuple(Quote(q.sex, q.age, q.maturity, q.rate) for q in ordered)

    def quoted_ages(self, fitted: Ints) -> list[int]:
        """The ages of illustrative quotes, for a model of the `fitted` ages."""
        usual = [age for age in FORWARD_AGES if fitted[0] <= age <= fitted[-1]]
        return sorted(set(self.forward_ages or usual or fitted[::5].tolist()))
