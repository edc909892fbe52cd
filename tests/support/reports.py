"""Reading a finished report as its reader would."""

import re
from html.parser import HTMLParser

import pypdf

# What a reader must never meet. Each is matched against the visible text.
FAULTS = {
    "an unresolved reference": r"\?@|(?<![\w.])@(?:sec|fig|tbl|eq)-|\?\?",
    "an unresolved citation": r"\b[a-z]+\d{4}[a-z]*\?",
    "an unfilled variable": r"\?(?:var|meta):|unfilled|\{\{|\}\}",
    "a number that is none": r"(?i:\bnan\b|\binf\b)|\bNone\b",
    "raw markup": r":::|\*\*|\{[#.=]|\$\$|\\[a-z]{3,}|&#\d+;|\]\(|<\/?(?:div|span|p)\b|#ref\(",
}


class _Text(HTMLParser):
    def __init__(self):
        super().__init__()
        self.parts, self.hidden = [], 0

    def handle_starttag(self, tag, attrs):
        self.hidden += tag in ("style", "script", "annotation")
        if tag in ("p", "td", "th", "li", "h1", "h2", "dd", "dt", "figcaption", "caption"):
            self.parts.append("\n")

    def handle_endtag(self, tag):
        self.hidden -= tag in ("style", "script", "annotation")

    def handle_data(self, data):
        if not self.hidden:
            self.parts.append(re.sub(r"\s+", " ", data))


def html_text(folder):
    parser = _Text()
    parser.feed((folder / "report.html").read_text(encoding="utf-8"))
    return "".join(parser.parts)


def pdf_text(folder):
    return "\n".join(page.extract_text() for page in pypdf.PdfReader(folder / "report.pdf").pages)


def faults(text):
    """Each fault in `text`, with the words around it."""
    return [
        f"{fault}: {text[max(found.start() - 30, 0) : found.end() + 30]!r}"
        for fault, pattern in FAULTS.items()
        for found in re.finditer(pattern, text)
    ]
