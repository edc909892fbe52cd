"""Plain text and exhibits as Quarto's Markdown."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from longevity.core.errors import InputError
from longevity.publish.content import Figure, Part, PrintedTable

_MARKUP = re.compile(
    r"""
    ^(?!\+\d)[!-/:-@] | ^\w+[.):](?=\s|$)  # What could open a block, or join the source's markup.
    | \.(?=\.) | (?<=\.)\. | (?<!\w)- | -(?!\w) | (?<![\w)]): | :(?!\s|\Z)
    | [!"\#$&'*<>@\[-`{-~]
    """,
    re.VERBOSE,
)
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+")
_LONG_WORD = 20
_PAGE_LETTERS = 106
_QUARTO_MARK = re.compile(r"(?<=b58fc729)(?=-690b-)")
"""Within the number by which Quarto knows a command that it has encoded."""


def escape(text: str) -> str:
    """`text` as one line of Markdown that prints it as it is. All text takes this one way in."""
    if "{{<" in text:
        raise InputError(
            f"The report cannot print {text!r}: Quarto would run '{{{{<' as a command."
        )
    text = unmarked(_UNPRINTABLE.sub(" ", text).strip())
    quoting = re.search(r"(?<!\w)'", text)
    text = re.sub(r"(?<=\w)'(?=\w)" if quoting else "'", "’", text)
    # Character references, since Quarto looks for braces, colons and bars before it unescapes.
    return _MARKUP.sub(lambda match: f"{match[0][:-1]}&#{ord(match[0][-1])};", text)


def unmarked(text: str) -> str:
    """`text` with nothing that Quarto would decode into a command."""
    return _QUARTO_MARK.sub("\N{ZERO WIDTH SPACE}", text)


def paragraphs(text: str) -> str:
    """`text` with its empty lines kept as paragraph breaks."""
    return "\n\n".join(escape(part) for part in re.split(r"\n\s*\n", text)) + "\n"


def bullets(items: Sequence[str]) -> str:
    """A list."""
    return "".join(f"- {escape(item)}\n" for item in items)


def notice(markdown: str) -> str:
    """A paragraph or list set apart by a rule at its side."""
    return f"::: {{.notice}}\n{markdown.rstrip()}\n:::\n\n"


def chapter(part: Part) -> str:
    """A chapter's heading and what stands before its own text."""
    heading = f"# {escape(part.title)} {{#sec-{part.name}{' .appendix' * part.appendix}}}\n\n"
    if part.left_out:
        return f"{heading}This chapter is left out. {escape(part.left_out)}\n\n"
    remarks = [escape(part.notice)] if part.notice else []
    remarks += [f"**Warning.** {escape(warning)}" for warning in part.warnings]
    opening = notice("\n\n".join(remarks)) if remarks else ""
    return f"{heading}{opening}{{{{< include {part.name}.qmd >}}}}\n\n"


def figure(label: str, item: Figure) -> str:
    """A figure with its caption, and in the HTML the way to its data."""
    alt = escape(item.alt)
    image = f'![{escape(item.caption)}](figures/{label}.svg){{#fig-{label} fig-alt="{alt}"}}'
    return f"{image}\n\n{_note(item.note)}{_source(item.chapter, f'figures/{label}.csv')}"


def table(label: str, item: PrintedTable) -> str:
    """A table with its caption, and in the HTML the way to its data."""
    plain = list(zip(*map(_signs_in_line, zip(*item.rows, strict=True)), strict=True))
    rows = (
        [f"**{cell}**" if cell and place in item.strong else cell for cell in map(_cell, row)]
        for place, row in enumerate(plain)
    )
    body = grid([map(_header, item.headers), *rows], [item.headers, *plain], item.numeric)
    source = _note(item.note) + _source(item.chapter, item.data)
    # Quarto takes a word that starts with a brace for the caption's attributes, escaped or not.
    caption = escape(item.caption).replace("&#123;", "\N{ZERO WIDTH SPACE}&#123;")
    return f"{body}\n: {caption} {{#tbl-{label}}}\n\n{source}"


def grid(
    lines: Sequence[Iterable[str]], plain: Sequence[Sequence[str]], numeric: Sequence[bool]
) -> str:
    """A table of `lines`, the header first, with columns that suit their `plain` text."""
    columns = zip(zip(*plain, strict=True), numeric, strict=True)
    needs = [_width(header, cells, right) for (header, *cells), right in columns]
    # On a full page only text that can wrap gives way.
    least, wanted = map(sum, zip(*needs, strict=True))
    share = min(1, max(0.1, (_PAGE_LETTERS - least) / max(wanted - least, 1)))
    widths = [round(low + share * (high - low)) for low, high in needs]
    # Pandoc takes column widths from the dashes only if a line is longer than its page.
    dashes = 1 + 80 // sum(widths)
    rule = (
        "-" * (dashes * width - 1) + ":" if right else ":" + "-" * (dashes * width - 1)
        for width, right in zip(widths, numeric, strict=True)
    )
    return "".join(f"| {' | '.join(line)} |\n" for line in (lines[0], rule, *lines[1:]))


def _signs_in_line(cells: Sequence[str]) -> Sequence[str]:
    """A column whose digits line up: if a percentage ends in its sign, so does each figure."""
    if not any(re.fullmatch(r"\S+%", cell) for cell in cells):
        return cells
    return [re.sub(r"^(\S*\d)(?=\xa0±\xa0\S+%$)", r"\1%", cell) for cell in cells]


def _header(text: str) -> str:
    """A column's header, with its unit small and on a line of its own."""
    name, unit = _split_unit(text)
    if not unit:
        return _cell(name)
    return f"{_cell(name)} [({escape(unit[1:-1])})]{{.unit}}"


def _split_unit(header: str) -> tuple[str, str]:
    found = re.fullmatch(r"(.+) (\([^()]{4,24}\))", header)
    return (found[1], found[2]) if found else (header, "")


def _cell(text: str) -> str:
    """A cell's text. A long word, such as a file's name, may break after a sign, or anywhere."""
    whole = escape(text)  # Refuses a command before the breaks could hide it.
    if len(text) < _LONG_WORD:
        return whole
    pieces = re.split(rf"(\S{{{_LONG_WORD},}})", text)
    parts = (re.findall(r"[^-_/]{1,12}[-_/]?|.", word) for word in pieces[1::2])
    pieces[1::2] = ["\N{ZERO WIDTH SPACE}".join(part) for part in parts]
    return escape("".join(pieces))


def _width(header: str, cells: list[str], numeric: bool) -> tuple[int, int]:
    """The letters that a column needs, and that it would like: numbers stay on one line."""
    longest = _room_for_figures(cells) if numeric else max(map(len, cells), default=0)
    header, unit = _split_unit(header)
    words = [
        round(0.7 * len(unit)),
        *(len(word) for text in (header, *cells * (not numeric)) for word in text.split(" ")),
    ]
    unbroken = max(size if size < _LONG_WORD else 14 for size in words)
    least = max(unbroken, longest * numeric)
    wrapped = longest if longest <= 22 else round(22 + (min(longest, 150) - 22) * 0.35)
    return least + 3, max(least, wrapped, len(header) // 3) + 3


def _room_for_figures(cells: Sequence[str]) -> int:
    """The widest figure and the widest error, which have a strip each. A per cent sign is wide."""
    parts = [cell.replace("%", "%%").partition("\N{NO-BREAK SPACE}±") for cell in cells]
    figure = max((len(figure) for figure, _, _ in parts), default=0)
    return figure + max((len(error) for _, _, error in parts), default=0)


def _note(text: str) -> str:
    return f"::: {{.note}}\n{escape(text)}\n:::\n\n" if text else ""


def _source(chapter: str, data: str) -> str:
    notebook = f"notebooks/{chapter}.ipynb"
    links = f"[Data]({data})" + (f" · [{notebook}]({notebook})" if chapter else "")
    return f"::: {{.source}}\n{links}\n:::\n"
