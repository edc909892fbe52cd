"""Calling the command line in this process."""

import contextlib
import io
import json
from dataclasses import dataclass

from longevity.cli import main


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def longevity(*arguments):
    out, err, status = io.StringIO(), io.StringIO(), 0
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code or 0
    return Outcome(status, out.getvalue(), err.getvalue())


def run(out, *arguments):
    """Build a draft into `out` with the built-in engine, and give its results."""
    outcome = longevity("run", *arguments, "--quick", "--engine", "builtin", "--out", out)
    assert outcome.status == 0, outcome.err
    return results(out)


def results(folder):
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))["results"]
