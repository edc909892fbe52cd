"""The command line: arguments in, messages out.

Each module of this package with a `COMMANDS` tuple adds those functions as commands. They import
the library only when they run, so that `--help` is instant.
"""

import atexit
import gc
import importlib
import io
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from longevity.core.errors import InputError, LongevityError
from longevity.core.version import __version__
from longevity.pipeline.space import naming_full_disk

_FIRST = ("run", "init", "check", "upgrade", "verify", "diff", "replicate", "fit", "value", "curve")


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command. Exits with 0 if it is done, 1 if it failed, 2 if the input is wrong."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A header or a path may hold letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    if arguments is None:
        # The process is ours. Imports make many lasting objects, and the collector would spend a
        # second on sweeping them again and again, and once more at the end.
        gc.set_threshold(200_000)
        atexit.register(gc.freeze)
    try:
        with naming_full_disk([Path(each) for each in arguments or sys.argv[1:]]):
            _application()(arguments, prog_name="longevity")
    except (LongevityError, OSError) as error:
        print(f"Error: {error}", *getattr(error, "__notes__", ()), sep="\n", file=sys.stderr)
        wrong_path = isinstance(error, OSError) and error.filename is not None
        sys.exit(2 if isinstance(error, InputError) or wrong_path else 1)


def _application() -> typer.Typer:
    application = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
    )
    application.callback()(_options)
    modules = (
        importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__)
    )
    commands = {c.__name__: c for module in modules for c in getattr(module, "COMMANDS", ())}
    for name in dict.fromkeys([*(name for name in _FIRST if name in commands), *commands]):
        application.command()(commands[name])
    return application


def _print_version(asked: bool) -> None:
    if asked:
        print(__version__)
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Build the longevity-risk report of a pension insurer under Solvency II."""
