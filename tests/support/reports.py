"""Reading a finished report as its reader would."""

import re
import zipfile
from difflib import SequenceMatcher
from html.parser import HTMLParser
from xml.etree import ElementTree

import pypdf

# What a reader must never meet. Each is matched against the visible text.
FAULTS = {
    "an unresolved reference": r"\?@|(?<![\w.])@(?:sec|fig|tbl|eq)-|\?\?",
    "an unresolved citation": r"\b[a-z]+\d{4}[a-z]*\?",
    "an unfilled variable": r"\?(?:var|meta):|unfilled|\{\{|\}\}",
    "a number that is none": r"(?i:\bnan\b|\binf\b)|\bNone\b(?!\s+of\b)",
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


W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"


def word_xml(folder, part="document"):
    with zipfile.ZipFile(folder / "report.docx") as archive:
        return ElementTree.fromstring(archive.read(f"word/{part}.xml"))


def word_text(folder):
    """The words of the Word file's body, with the letters of its formulas."""
    return "\n".join(
        "".join(
            (node.text or "")
            if node.tag.endswith("}t")
            else " " * (node.tag in (f"{W}tab", f"{W}br"))
            for node in paragraph.iter()
        )
        for paragraph in word_xml(folder).iter(f"{W}p")
    )


def faults(text):
    """Each fault in `text`, with the words around it."""
    return [
        f"{fault}: {text[max(found.start() - 30, 0) : found.end() + 30]!r}"
        for fault, pattern in FAULTS.items()
        for found in re.finditer(pattern, text)
    ]


def differences(one, other):
    """Each place where two reports' texts differ, with the words around it.

    White space, the look of formulas and where the pages break do not count.
    """
    ours, theirs = _words(one), _words(other)
    found = []
    for kind, a, b, c, d in SequenceMatcher(None, ours, theirs).get_opcodes():
        # A new page repeats the chapter's title, and perhaps a table's header.
        new_page = kind != "replace" and "\f" in ours[a:b] + theirs[c:d] and b - a + d - c < 60
        was, now = "".join(ours[a:b]), "".join(theirs[c:d])
        # A PDF's text has arbitrary letters for the tall brackets of a formula.
        in_formula = max("".join(ours[max(a - 4, 0) : b + 4])) >= "\N{MATHEMATICAL BOLD CAPITAL A}"
        if was != now and not new_page and not (in_formula and len(was) == len(now)):
            pair = ours[max(a - 4, 0) : b + 4], theirs[max(c - 4, 0) : d + 4]
            found.append(tuple(" ".join(words) for words in pair))
    return found


def _words(text):
    text = re.sub("[\u200b\xad\u2061′]", "", text).replace("∗", "*")
    text = re.sub(r"(?:\. ?){3,} ?\d+", "", text)  # The page numbers in the contents.
    text = re.sub(r"Version \S+ · run \w+ \d+ of \d+", "\f", text)
    return re.findall(r"\w+|\S|\f", text)
