"""Eurostat's TSV, whose first column holds every label and whose figures carry their flags."""

import re

_HEADER = re.compile(r"(\w+(?:,\w+)+)\\(?:time|TIME_PERIOD)\t")
_FLAG = re.compile(r"(?<=[\d:]) +[a-z@C|]{0,6}(?=\t|$)", re.MULTILINE)
NOTE = "It is in Eurostat's form: a colon is a missing figure, and a letter after a figure a flag."


def plain_tsv(text: str) -> str | None:
    """The text with a column for each label and without flags, if it is in Eurostat's form."""
    if not (header := _HEADER.match(text)):
        return None
    return _FLAG.sub("", f"{header[1]}\t{text[header.end() :]}").replace(",", "\t")
