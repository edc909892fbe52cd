"""Eurostat's TSV, whose first column holds every label and whose figures carry their flags."""

import re

_HEADER = re.compile(r'\s*"?\s*\w+(?:,\w+)+(\\time(?:_period)?) *"? *([\t;,])', re.IGNORECASE)
_FLAG = re.compile(r"(?<=[\d:]) +[a-z@C|]{0,6} *(?=\t|$)", re.MULTILINE)
NOTE = "It is in Eurostat's form: a colon is a missing figure, and a letter after a figure a flag."


def plain_tsv(text: str) -> str | None:
    """The text with a column for each label and without flags, if it is in Eurostat's form.

    A spreadsheet may have saved it with quotes or another separator.
    """
    if not (header := _HEADER.match(text[:2000])):
        return None
    lines = text.replace(header[1], "", 1).replace('"', "").replace(header[2], "\t").split("\n")
    parted = (line.partition("\t") for line in lines)
    text = "\n".join(labels.replace(",", "\t") + tab + figures for labels, tab, figures in parted)
    return _FLAG.sub("", text)
