"""Pandoc's filters. As a package's data files they count in the hash of the code."""

from pathlib import Path

FILTERS = Path(__file__).parent
