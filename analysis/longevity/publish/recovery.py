"""The text of a run that kept none, as release 0.1's did, from its page."""

from __future__ import annotations

import base64
import datetime
import html
import json
import re
from pathlib import Path
from typing import Any

from longevity.core.errors import InputError
from longevity.publish.filters import FILTERS
from longevity.publish.markdown import escape, unmarked
from longevity.publish.programs import call, pandoc
from longevity.publish.quirks import unambiguous

_PAGE = re.compile(r'<header id="title-page">(.*?)</header>(.*)<footer>(.*?)</footer>', re.DOTALL)
_PARTICULARS = {
    "title": '<h1 class="report-title">',
    "firm": '<p class="firm">',
    "valuation_date": "<dt>Valuation date</dt><dd>",
    "version": "<dt>Version</dt><dd>",
    "run_id": "<dt>Run</dt><dd>",
    "authors": "<dt>Prepared by</dt><dd>",
    "reviewers": "<dt>Reviewed by</dt><dd>",
}
_LOGO = re.compile(r'src="data:image/(png|jpeg|svg)[^;"]*;base64,([^"]+)"')
_DRAWING = re.compile(r'src="data:image/svg[^"]*"')


def recover(page: Path, date: datetime.date, project: Path) -> None:
    """Write into `project` the text, the title page and the logo of the report `page`."""
    found = _PAGE.search(page.read_text(encoding="utf-8"))
    if not found or _PARTICULARS["title"] not in found[1]:
        raise InputError(f"{page} was made with an edited template, so its text cannot be taken.")
    front, body, footer = found.groups()
    study: dict[str, Any] = {
        name: escape(html.unescape(words[1]))
        for name, start in _PARTICULARS.items()
        if (words := re.search(f"{start}([^<]*)", front))
    }
    study["software"] = escape(footer.split()[-1])
    study["draft"] = 'class="draft"' in front
    study["day"] = [str(part) for part in date.timetuple()[:3]]
    if logo := _LOGO.search(front):
        study["logo"] = f"logo.{logo[1]}"
        (project / study["logo"]).write_bytes(base64.b64decode(logo[2]))
    command = [pandoc(), "--from=html", "--to=markdown-raw_html", "--wrap=preserve", "--eol=lf"]
    body = _DRAWING.sub('src="drawing"', body)
    text = call(
        [*command, f"--lua-filter={FILTERS / 'recovery.lua'}"], project, given=body.encode()
    )
    files = {
        "index.qmd": unambiguous(unmarked(text.decode())),
        "_study.yml": json.dumps(
            {"study": study, "title": study["title"]}, ensure_ascii=False, indent=1
        ),
    }
    for name, content in files.items():
        (project / name).write_text(content, encoding="utf-8", newline="\n")
