"""The library's folders stay small enough to read. `lint-imports` holds the floors and circles."""

from collections import Counter

from tests.support.needs import ROOT

MOST_FILES = 22


def test_no_folder_has_more_than_about_twenty_files():
    library = ROOT / "analysis" / "longevity"
    sizes = Counter(path.parent for path in library.rglob("*.py") if path.name != "__init__.py")
    assert len(sizes) > 10
    assert {folder.name: size for folder, size in sizes.items() if size > MOST_FILES} == {}


def test_every_data_file_is_in_a_package_and_so_in_the_hash_of_the_code():
    files = (path for path in (ROOT / "analysis" / "longevity").rglob("*.*") if path.is_file())
    folders = {path.parent for path in files if path.parent.name != "__pycache__"}
    assert {folder for folder in folders if not (folder / "__init__.py").exists()} == set()
