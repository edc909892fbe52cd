"""The firm's Markdown, written anew from its parsed form, so that it can only print.

Nothing of the source is copied: the marks are ours, and every word passes through `escape`.
"""

from __future__ import annotations

import html
import re
import textwrap
from dataclasses import dataclass, field
from itertools import count
from urllib.parse import quote, unquote

from markdown_it import MarkdownIt
from markdown_it.tree import SyntaxTreeNode

from longevity.core.errors import InputError
from longevity.publish.markdown import escape, grid, unmarked

_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_SETTINGS_BLOCK = re.compile(r"\s*---[ \t]*\n[\w-]+:.*?\n(---|\.\.\.)[ \t]*$", re.S | re.M)
_WEB_ADDRESS = re.compile(r"https?://[^/]|mailto:", re.IGNORECASE)
_NUMBER = re.compile(r"[-+−]?\d[\d., \N{NO-BREAK SPACE}]*%?|[-–]?")
_DEEPEST = 18
"""The parser drops what lies deeper than 20 levels."""


class _Parser(MarkdownIt):
    def validateLink(self, url: str) -> bool:
        """Take every link for one, so that a wrong one is refused and not printed."""
        return True


def rewritten(text: str, name: str) -> str:
    """The Markdown `text` as the report includes it. `name` makes its headings' labels unique."""
    if _SETTINGS_BLOCK.match(text):
        raise InputError("line 1: remove the block of settings between the two lines ---.")
    text = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    parser = _Parser("commonmark", {"html": False}).enable("table").disable(["code", "reference"])
    tokens = parser.parse(text)
    if max((token.level for token in tokens), default=0) > _DEEPEST:
        raise InputError("its lists and quotations are nested too deeply.")
    writer = _Writer(text.split("\n"), name)
    try:
        return writer.blocks(SyntaxTreeNode(tokens))
    except InputError as error:
        raise InputError(f"line {writer.line}: {error}") from None


@dataclass
class _Writer:
    source: list[str]
    name: str
    line: int = 1
    headings: count[int] = field(default_factory=count)

    def blocks(self, parent: SyntaxTreeNode, between: str = "\n\n") -> str:
        return between.join(self._block(node) for node in parent.children)

    def _block(self, node: SyntaxTreeNode) -> str:
        self.line = node.map[0] + 1 if node.map else self.line
        match node.type:
            case "paragraph":
                return self._inlines(node)
            case "heading":
                words = self._inlines(node).replace("\\\n", " ").replace("\n", " ")
                label = f"#own-{self.name}-{next(self.headings)}"
                return f"### {words} {{{label} .unnumbered}}"
            case "bullet_list" | "ordered_list":
                return self._list(node)
            case "blockquote":
                return textwrap.indent(self.blocks(node), "> ", lambda _: True)
            case "table":
                return self._table(node)
            case "fence":
                if "{" in node.info:
                    raise InputError(f"a text cannot hold code to run or raw output: {node.info}")
                return "\\\n".join(filter(None, map(escape, node.content.split("\n"))))
            case _:
                return "* * *"

    def _list(self, node: SyntaxTreeNode) -> str:
        parts = [part for item in node.children for part in item.children]
        close = all(part.type.endswith("_list") or part.hidden for part in parts)
        between, items = "\n" if close else "\n\n", []
        for number, item in enumerate(node.children, int(node.attrs.get("start", 1))):
            mark = f"{number}. " if node.type == "ordered_list" else "- "
            content = textwrap.indent(self.blocks(item, between), " " * len(mark))
            items.append(mark + content.lstrip())
        return between.join(items)

    def _table(self, node: SyntaxTreeNode) -> str:
        rows = [row for part in node.children for row in part.children]
        lines = []
        for row in rows:
            self.line = row.map[0] + 1 if row.map else self.line
            typed = re.split(r"(?<!\\)\|", self.source[self.line - 1].lstrip("> \t").strip("| \t"))
            if row is not rows[0] and len(typed) > len(row.children):
                raise InputError("this row has more cells than the table's header.")
            lines.append([self._inlines(cell) for cell in row.children])
        plain = [[html.unescape(cell.replace("*", "")) for cell in line] for line in lines]
        numeric = [
            "right" in str(header.attrs["style"])
            if header.attrs
            else all(_NUMBER.fullmatch(line[place]) for line in plain[1:])
            for place, header in enumerate(rows[0].children)
        ]
        return grid(lines, plain, numeric).rstrip()

    def _inlines(self, parent: SyntaxTreeNode) -> str:
        return "".join(self._inline(node) for node in parent.children)

    def _inline(self, node: SyntaxTreeNode) -> str:
        match node.type:
            case "inline":
                return self._inlines(node)
            case "em" | "strong":
                mark = "*" if node.type == "em" else "**"
                return mark + self._inlines(node) + mark
            case "softbreak" | "hardbreak":
                self.line += 1
                return "\n" if node.type == "softbreak" else "\\\n"
            case "link":
                return f"[{self._inlines(node)}]({_address(str(node.attrs['href']))})"
            case "image":
                raise InputError("a text cannot hold a picture. Add it to the Word file.")
            case "code_inline" if re.fullmatch(r"[\w./:=-]+", node.content):
                return f"`{unmarked(node.content)}`"
            case _:
                text = node.content
                if text.isspace():
                    return " "
                return " " * text[:1].isspace() + escape(text) + " " * text[-1:].isspace()


def _address(target: str) -> str:
    read = unquote(target)
    if not _WEB_ADDRESS.match(target) or "{" in read or unmarked(read) != read:
        raise InputError(f"a link must be a plain web or mail address, which {read!r} is not.")
    return quote(target, safe="/:?#@!$&+,;=%").replace("&", "&amp;")
