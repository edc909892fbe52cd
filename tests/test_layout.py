"""The library's folders stay small enough to read. `lint-imports` holds the floors and circles."""

from collections import Counter

from tests.support.needs import ROOT

MOST_FILES = 22


def test_no_folder_has_more_than_about_twenty_files():
    library = ROOT / "analysis" / "longevity"
    sizes = Counter(path.parent for path in library.rglob("*.py") if path.name != "__init__.py")
    assert len(sizes) > 10
    assert {folder.name: size for folder, size in sizes.items() if size > MOST_FILES} == {}
