"""Settings of one part of the report."""

from longevity.study.settings.base import Section


class PriceSettings(Section):
    """Prices of longevity risk."""
