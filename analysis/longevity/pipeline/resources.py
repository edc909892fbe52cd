"""Where the notebooks, the report's sources and the example are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_BUNDLED = _PACKAGE / "_bundled"
_ROOT = _BUNDLED if _BUNDLED.is_dir() else _PACKAGE.parents[1]

LIBRARY = _PACKAGE
NOTEBOOKS = _ROOT / "notebooks"
REPORT = _ROOT / "report"
EXAMPLE = _ROOT / "data"
