"""`longevity cache`."""

from typing import Annotated

import typer

from longevity.cli.output import AsJson, print_json, print_pairs


def cache(
    clear: Annotated[bool, typer.Option("--clear", help="Delete every entry.")] = False,
    as_json: AsJson = False,
) -> None:
    """Show where the cache is and how large, or clear it. LONGEVITY_CACHE moves it."""
    from longevity.pipeline.cache.disk import Cache

    found = Cache.of_user()
    if clear:
        found.clear()
    files = found.files()
    entries = sum(path.suffix == ".entry" for path, _ in files)
    size = sum(status.st_size for _, status in files)
    if as_json:
        print_json(
            {"folder": str(found.folder), "entries": entries, "bytes": size, "limit": found.limit}
        )
    else:
        used = f"{size / 1e6:,.1f} MB of at most {found.limit / 1e6:,.0f} MB"
        print_pairs([("Folder", found.folder), ("Entries", entries), ("Size", used)])


COMMANDS = (cache,)
