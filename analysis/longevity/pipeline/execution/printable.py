"""Whether the firm's logo and words can be printed, found out before anything is computed."""

from __future__ import annotations

import shutil
import tempfile
from pathlib import Path

from longevity.core.errors import InputError
from longevity.pipeline.execution.own_texts import own_texts
from longevity.publish.typesetting import code_point, unprintable
from longevity.readers import limits
from longevity.readers.account import InputProblems
from longevity.study.schema import Study

MOST_BYTES = 20_000_000


def check_words(study: Study) -> None:
    """Refuse what the firm's own texts cannot hold, and characters that the PDF lacks."""
    own = study.report
    texts = {name: getattr(study, name) for name in ("title", "version", "currency")}
    people = {"authors": " ".join(own.authors), "reviewers": " ".join(own.reviewers)}
    written = {"firm": own.firm or ""} | people | own_texts(own)
    texts |= {f"report.{name}": text for name, text in written.items()}
    lacking = unprintable("".join(texts.values()))
    problems = [
        f"{key}: the PDF's fonts lack {', '.join(found[:5])}. They have the Latin, Greek and "
        "Cyrillic scripts: write it in one of those."
        for key, text in texts.items()
        if (found := [f"{each!r} ({code_point(each)})" for each in lacking if each in text])
    ]
    if problems:
        raise InputProblems(*problems)


def check_logo(study: Study) -> None:
    """Refuse a picture that Typst, which sets the PDF under either engine, cannot place."""
    if not (logo := study.report.logo and study.report.logo.path):
        return
    import typst

    limits.require_file(logo, f"report.logo: {logo.name}", MOST_BYTES)
    kind = logo.suffix.lower()
    with tempfile.TemporaryDirectory(prefix="longevity-") as folder:
        shutil.copyfile(logo, Path(folder, f"logo{kind}"))
        (page := Path(folder, "page.typ")).write_text(f'#image("logo{kind}")', encoding="utf-8")
        try:
            typst.compile(str(page), ignore_system_fonts=True)
        except typst.TypstError:
            raise InputError(
                f"report.logo: {logo.name} is damaged, or is no {kind[1:].upper()} picture. "
                "Export it again."
            ) from None
