"""`longevity upgrade`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from longevity.cli.output import AsJson, print_columns, print_json


def upgrade(
    study: Annotated[Path, typer.Argument(help="A study file.")], as_json: AsJson = False
) -> None:
    """Rewrite a study in the latest format, keeping its comments and its results."""
    from longevity.study.formats import LATEST
    from longevity.study.upgrade import upgrade_study

    done = upgrade_study(study)
    changed = done.previous_format != LATEST
    if as_json:
        new_defaults = [
            {
                "setting": new.setting,
                "value": new.value,
                "default": new.default,
                "pinned": new.pinned,
            }
            for new in done.new_defaults
        ]
        formats = {"previous_format": done.previous_format, "format": LATEST}
        print_json(
            {"study": str(done.path), **formats, "changed": changed, "new_defaults": new_defaults}
        )
        return
    state = (
        f"now has format {LATEST}, and the same results"
        if changed
        else f"has format {LATEST} already"
    )
    print(f"{done.path} {state}.")
    if not done.new_defaults:
        print("There is no new default that it could adopt.")
        return
    print(
        "To adopt a new default, remove the setting from the study. The results may then change.\n"
    )
    rows = [(n.setting, json.dumps(n.value), json.dumps(n.default)) for n in done.new_defaults]
    print_columns([("Setting", "This study", f"Default of format {LATEST}"), *rows])


COMMANDS = (upgrade,)
