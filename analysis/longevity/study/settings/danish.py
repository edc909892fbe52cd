"""Settings of one part of the report."""

from longevity.study.settings.base import Section


class DanishSettings(Section):
    """The Danish benchmark and stress."""
