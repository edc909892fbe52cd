"""The portfolio's best estimate: its factors, on the population or on a given table."""

from collections.abc import Collection

from longevity.chapters.chapter import Chapter
from longevity.study.schema import Study


def _nothing_to_relate(study: Study, inputs: Collection[str]) -> str | None:
    if "factors" in inputs or ("table" in inputs and study.experience.table_use == "basis"):
        return None
    lacking = [f"inputs.{name}" for name in ("population", "experience") if name not in inputs]
    return f"It needs {' and '.join(lacking)}, which the study does not give." if lacking else None


CHAPTER = Chapter(
    "portfolio",
    "Portfolio mortality",
    order=30,
    inputs=("population", "experience", "table", "improvements", "factors"),
    settings=("valuation_date", "currency", "experience"),
    needs=("population",),
    unless=_nothing_to_relate,
    foundation=True,
    takes="a life table, or national data with our own experience or factors",
)
