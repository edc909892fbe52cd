"""The report's sources as one run shows them: conditions decided, passages and results filled in.

No engine sees a condition on the run, so all read the very same words.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from longevity.core.errors import ComputationError

_INCLUDE = re.compile(r"\{\{< include (\S+)((?: +[\w-]+=\"[^\"]*\")*) >\}\}[ \t]*")
_VARIABLE = re.compile(r"\{\{< var (\S+) >\}\}")
_CHOICE = re.compile(r"\{([\w.-]+)\}")
_CONDITION = re.compile(r"(?<![\w-])(when|unless)(-meta)?=[\"']([^\"']*)[\"']")
_FENCE = re.compile(r"[ \t]*:{3,}[ \t]*(.*?)[ \t:]*")
_CODE_FENCE = re.compile(r"[ \t]*(`{3,}|~{3,})[^`]*")
_COMMENT = re.compile(r"<!--.*?-->", re.DOTALL)
_INLINE = re.compile(
    r"\\.|(`+).+?\1|\$\$.+?\$\$|\$(?!\s)(?:\\.|[^$\\\n])+(?<!\s)\$|\[|\](\{(?!\{)[^{}]*\})?|\n\n",
    re.DOTALL,
)
_GONE = "\0"
"""Stands for a hidden span, until the white space around it is tidied."""


@dataclass(frozen=True)
class Resolver:
    """`read` gives a source's text by its name, or None. `variable` gives a value as Markdown.

    `finished` holds Markdown that is included as it is, and never searched for conditions.
    """

    read: Callable[[str], str | None]
    finished: Mapping[str, str]
    variable: Callable[[str], str | None]
    flags: Mapping[str, bool]
    _lacking: set[str] = field(default_factory=set)
    _ahead: dict[str, tuple[str, set[str]]] = field(default_factory=dict)
    """What `shows` has resolved: each source's text, and what it lacks."""

    def resolve(self, name: str) -> str:
        """The source `name` with all that it includes. Whatever it shows must be there."""
        text = self._included(name, ())
        if self._lacking:
            names = ", ".join(sorted(self._lacking))
            raise ComputationError(f"The report's sources refer to what this run lacks: {names}.")
        return re.sub(r"\n{3,}", "\n\n", text).strip("\n") + "\n"

    def shows(self, name: str) -> bool:
        """Whether the source `name` is there and has text for this run. What it lacks can wait."""
        apart = replace(self, _lacking=set())
        self._ahead[name] = apart._included(name, ()), apart._lacking
        return bool(self._ahead[name][0].strip())

    def _included(self, pattern: str, within: tuple[str, ...]) -> str:
        name = _CHOICE.sub(lambda match: self._choice(match[1]), pattern)
        if name in self.finished:
            return self.finished[name]
        if pattern in self._ahead:
            self._lacking.update(self._ahead[pattern][1])
            return self._ahead[pattern][0]
        if name in within:
            raise ComputationError(f"The report's source {name} includes itself.")
        text = self.read(name)
        if text is None and name != pattern:
            text = self.read(_CHOICE.sub("other", pattern))
        if text is None:
            self._lacking.add(name)
            return ""
        shown = "\n".join(self._blocks(_COMMENT.sub(_GONE, text), name))
        shown = _tidy(self._spans(shown, name))
        return "\n".join(self._filled(line, (*within, name)) for line in shown.split("\n"))

    def _filled(self, line: str, within: tuple[str, ...]) -> str:
        if found := _INCLUDE.fullmatch(line):
            shown = self._holds(found[2]) is not False
            return f"\n{self._included(found[1], within)}\n" if shown else ""
        if "{{< include" in line:
            raise ComputationError(f"{within[-1]}: an include needs a line of its own: {line}")
        return _VARIABLE.sub(lambda match: self._value(match[1]), line)

    def _value(self, name: str) -> str:
        if (value := self.variable(name)) is None:
            self._lacking.add(name)
        return value or ""

    def _choice(self, name: str) -> str:
        """The last part of the one flag `name.*` that is set, or else the phrase `name`."""
        chosen = [key for key, on in self.flags.items() if on and key.rpartition(".")[0] == name]
        if len(chosen) > 1:
            raise ComputationError(f"{name} chooses several passages: {', '.join(chosen)}.")
        if chosen:
            return chosen[0].rpartition(".")[2]
        return re.sub(r"(?:&#\d+;|\W|_)+", "-", self._value(name))

    def _holds(self, attributes: str) -> bool | None:
        """Whether these attributes show their element; None if they ask nothing of the run."""
        found = _CONDITION.findall(attributes)
        if not found:
            return None

        def is_set(names: str) -> bool:
            return any(self.flags.get(name.removeprefix("flags.")) for name in names.split("|"))

        met = all(
            is_set(names) == (word == "when") for word, _, value in found for names in value.split()
        )
        return met != (".content-hidden" in attributes)

    def _blocks(self, text: str, name: str) -> Iterator[str]:
        """The lines outside hidden blocks, without the fences of the conditions."""
        opened: list[tuple[bool, bool, bool | None]] = []  # Shown, fenced, and a branch taken.
        taken: bool | None = None
        code = ""
        for number, line in enumerate(text.split("\n"), 1):
            visible = all(shown for shown, _, _ in opened)
            if ticks := _CODE_FENCE.fullmatch(line):
                code = "" if code and line.strip().startswith(code) else code or ticks[1]
            if code or not (fence := _FENCE.fullmatch(line)):
                taken = None if line.strip(f" {_GONE}") else taken
                yield from [line] * visible
            elif attributes := fence[1]:
                holds, earlier = self._holds(attributes), False
                if ".otherwise" in attributes:
                    if taken is None:
                        raise ComputationError(
                            f"{name}, line {number}: no condition ends just before .otherwise."
                        )
                    holds, earlier = not taken and holds is not False, taken
                fenced = holds is None or "-format=" in attributes
                opened.append((holds is not False, fenced, earlier or holds))
                taken = None
                kept = line if holds is None else _CONDITION.sub("", line)
                yield from [kept if fenced and holds is not False else ""] * visible
            elif opened:
                _, fenced, taken = opened.pop()
                yield from [line if fenced else ""] * visible
            else:
                raise ComputationError(f"{name}, line {number}: ::: closes no block.")
        if opened:
            raise ComputationError(f"{name}: a block that opens with ::: is not closed.")

    def _spans(self, text: str, name: str) -> str:
        pieces: list[str] = []
        starts: list[int] = []
        end = 0
        for token in _INLINE.finditer(text):
            pieces += [text[end : token.start()], token[0]]
            end = token.end()
            if token[0] == "[":
                starts.append(len(pieces) - 1)
            elif token[0] == "\n\n":
                starts.clear()
            elif token[0].startswith("]"):
                start = starts.pop() if starts else None
                if (holds := self._holds(token[2] or "")) is None:
                    continue
                if start is None:
                    words = text[max(token.start() - 40, 0) : end]
                    raise ComputationError(f"{name}: no [ opens the span that ends in {words!r}.")
                if not holds:
                    pieces[start:] = [_GONE]
                elif "-format=" in token[0]:
                    pieces[-1] = _CONDITION.sub("", token[0])
                else:
                    pieces[start] = pieces[-1] = ""
        return "".join(pieces) + text[end:]


def _tidy(text: str) -> str:
    """`text` without the lines, bullets and spaces that hidden spans leave behind."""
    text = re.sub(rf"(?m)^[ \t]*(?:[-*+] )?{_GONE}[ \t{_GONE}]*(?:\n|\Z)", "", text)
    text = re.sub(rf"[ \t]*{_GONE}[ \t{_GONE}]*(?=[,.;:)](?:\s|\Z)|$)", "", text, flags=re.M)
    text = re.sub(rf"(?:^|(?<=[ \t])){_GONE}[ \t{_GONE}]*", "", text, flags=re.M)
    return text.replace(_GONE, "")
