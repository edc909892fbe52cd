"""A report's text and theme as a project that Quarto renders without this package."""

from __future__ import annotations

import json
import re
import shutil
from pathlib import Path

from longevity.publish import options
from longevity.publish.typesetting import font_folder
from longevity.publish.word import write_bitmaps, write_styles

_LINKS_TO_DATA = re.compile(r"^::: \{\.source\}\n.*\n:::\n\n?", re.MULTILINE)
_WEIGHTS = ("Regular", "It", "Semibold", "SemiboldIt", "Bold", "BoldIt")
_README = """\
# The report of run {run_id}, to edit

With Quarto 1.7 or later, in this folder:

    quarto render     # writes index.pdf, index.html and index.docx
    quarto preview    # shows the page, and renews it as you save

| To change | Edit |
|---|---|
| Words, tables and equations | `index.qmd` |
| The title page | `_study.yml` |
| The look of the PDF and of the page | `theme/report.typ`, `theme/report.css` |
| The Word file's styles, header and footer | `theme/reference.docx` |

The figures in the text are plain text: nothing here computes, and `longevity verify` vouches for
the run, not for this copy.
"""


def make_standalone(project: Path) -> None:
    """Complete `project`, which holds the report's text, options, theme and drawings."""
    theme, index = project / "theme", project / "index.qmd"
    study = json.loads((project / "_study.yml").read_bytes())["study"]
    write_styles(theme, study)
    shutil.rmtree(theme / "word")
    write_bitmaps(project)
    (theme / "fonts").mkdir()
    for name in ("LICENSE.txt", *(f"SourceSansPro-{weight}.ttf" for weight in _WEIGHTS)):
        shutil.copyfile(font_folder() / name, theme / "fonts" / name)
    options.write_citation_style(project)
    settings = options.for_quarto(project)
    settings["format"]["typst"]["font-paths"] = ["theme/fonts"]
    options.write(project, settings)

    # One file, since Quarto's preview does not notice a change in an included one.
    text = _LINKS_TO_DATA.sub("", index.read_text(encoding="utf-8"))
    index.write_text(text, encoding="utf-8", newline="\n")
    (project / "README.md").write_text(_README.format(run_id=study["run_id"]), encoding="utf-8")
