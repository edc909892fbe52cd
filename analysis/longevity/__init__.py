"""Longevity risk under Solvency II: mortality models, valuation and capital.

The names listed here are the public interface, and keep working in later releases. They are
imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from longevity.core.version import __version__ as __version__

if TYPE_CHECKING:
    # The cache reads from these lines which code a public name stands for.
    from longevity.api.backtests import backtest
    from longevity.api.capital import one_year_var, run_off_var
    from longevity.api.cash_flows import cash_flows
    from longevity.api.danish import danish_stress
    from longevity.api.experience import apply_experience, centre_on, portfolio_table
    from longevity.api.fitting import fit
    from longevity.api.improvements import improve
    from longevity.api.projection import project
    from longevity.api.runs import open_run, run_study
    from longevity.core.counts import MortalityCounts
    from longevity.core.curve import Curve
    from longevity.core.errors import ComputationError, InputError, LongevityError
    from longevity.core.portfolio import Portfolio, Terms
    from longevity.core.table import LifeTable
    from longevity.readers.account import InputWarning
    from longevity.readers.kinds.ag_parameters import read_ag_parameters
    from longevity.readers.kinds.curves import read_curve
    from longevity.readers.kinds.factors import read_factors
    from longevity.readers.kinds.improvements import read_improvements
    from longevity.readers.kinds.mortality import read_experience, read_population, read_table
    from longevity.readers.kinds.portfolio import read_portfolio
    from longevity.readers.kinds.records import read_records
    from longevity.readers.source import Source
    from longevity.valuation.standard import standard_formula

_HOMES = {
    "ComputationError": "core.errors",
    "Curve": "core.curve",
    "InputError": "core.errors",
    "InputWarning": "readers.account",
    "LifeTable": "core.table",
    "LongevityError": "core.errors",
    "MortalityCounts": "core.counts",
    "Portfolio": "core.portfolio",
    "Source": "readers.source",
    "Terms": "core.portfolio",
    "apply_experience": "api.experience",
    "backtest": "api.backtests",
    "cash_flows": "api.cash_flows",
    "centre_on": "api.experience",
    "danish_stress": "api.danish",
    "fit": "api.fitting",
    "improve": "api.improvements",
    "one_year_var": "api.capital",
    "open_run": "api.runs",
    "portfolio_table": "api.experience",
    "project": "api.projection",
    "read_ag_parameters": "readers.kinds.ag_parameters",
    "read_curve": "readers.kinds.curves",
    "read_experience": "readers.kinds.mortality",
    "read_factors": "readers.kinds.factors",
    "read_improvements": "readers.kinds.improvements",
    "read_population": "readers.kinds.mortality",
    "read_portfolio": "readers.kinds.portfolio",
    "read_records": "readers.kinds.records",
    "read_table": "readers.kinds.mortality",
    "run_off_var": "api.capital",
    "run_study": "api.runs",
    "standard_formula": "valuation.standard",
}
__all__ = [
    "ComputationError",
    "Curve",
    "InputError",
    "InputWarning",
    "LifeTable",
    "LongevityError",
    "MortalityCounts",
    "Portfolio",
    "Source",
    "Terms",
    "apply_experience",
    "backtest",
    "cash_flows",
    "centre_on",
    "danish_stress",
    "fit",
    "improve",
    "one_year_var",
    "open_run",
    "portfolio_table",
    "project",
    "read_ag_parameters",
    "read_curve",
    "read_experience",
    "read_factors",
    "read_improvements",
    "read_population",
    "read_portfolio",
    "read_records",
    "read_table",
    "run_off_var",
    "run_study",
    "standard_formula",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'longevity' has no attribute {name!r}")
    return getattr(import_module(f"longevity.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
