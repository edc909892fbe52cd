"""What the commands share that read files without a study."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from longevity.cli.output import print_notes
from longevity.core.errors import InputError

if TYPE_CHECKING:
    from longevity.readers.source import Source

ReadingOptions = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="FILE.OPTION=VALUE",
        help="How to read a file, as in a study: curve.unit=percent, portfolio.decimal=comma.",
    ),
]


@contextmanager
def reading(
    files: Mapping[str, Path | None], options: Sequence[str] | None
) -> Iterator[dict[str, Source]]:
    """The `files` that are given, as sources. What the readers remark goes to standard error."""
    from longevity.readers.account import recording
    from longevity.readers.source import Source

    sources = {name: Source(path) for name, path in files.items() if path}
    if options:
        from longevity.study.command_line_files import loose_sources

        sources = loose_sources(files, options)
    with recording() as accounts:
        try:
            yield sources
        except InputError as error:
            if "`" in str(error):
                named = [n for n, source in sources.items() if source.name in str(error)]
                name = (named or [*sources, "FILE"])[0]
                error.add_note(
                    f"On the command line, a setting `OPTION: VALUE` is --set {name}.OPTION=VALUE, "
                    f"as in --set {name}.decimal=comma or --set {name}.columns.age=Lft."
                )
            raise
        finally:
            for account in accounts:
                print_notes("Note", account.remarks())
                print_notes("Warning", account.cautions())
