"""The example's report from its chapters' results, by Quarto and by the built-in engine."""

import shutil
import sys
from collections.abc import Iterator

from benchmarks.measure import Measurement, share_of
from benchmarks.releases import cold, ours


def measure() -> Iterator[Measurement]:
    """Wall-clock time of all formats and the workbook; nothing without Quarto."""
    if not shutil.which("quarto"):
        print("rendering: skipped, as Quarto is not installed.", file=sys.stderr)
        return
    firsts, _ = cold()
    # The cache keeps Word's bitmaps by engine, so both draw them all.
    quarto = [ours().run(after=first, engine="quarto").rendering for first in firsts]
    own = [first.rendering for first in firsts]
    yield share_of("Rendering with Quarto", quarto, "the built-in engine", own, 2)
