"""A base table with improvements."""

from __future__ import annotations

from typing import Any

from longevity.api.arguments import require, section
from longevity.core.age_profile import Improvements
from longevity.core.table import LifeTable
from longevity.projection.improvements import improved
from longevity.study.settings.experience_files import ScheduleSettings


def improve(table: LifeTable, improvements: Improvements, **settings: Any) -> LifeTable:
    """A base `table` in every year, under `improvements`.

    `settings` are those under `inputs.improvements`, such as `base_year` and `long_term_rate`.
    """
    require("table", table, LifeTable, "read_table")
    require("improvements", improvements, Improvements, "read_improvements")
    return improved(table, improvements, section(ScheduleSettings, settings).schedule())
