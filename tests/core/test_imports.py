"""Imports are found however they are written, as the caches' keys rest on them."""

import pytest

from longevity.core.source.imports import imported_names


@pytest.mark.parametrize(
    "source",
    [
        "import a.b\n\ndef f():\n    from c import d\n",
        "import a.b; from c import d",
        "import a.b\r\nfrom c import (\r\n    d,  # (why)\r\n)\r\n",
        "import a.b\nif a: from c import d",
        "import a.b\nfrom c \\\n    import d",
        '"""We\nimport all of it.\n"""\nimport a.b\nfrom c import d',
        "import a.b\ndef f():\n\tfrom c import d",
    ],
)
def test_every_way_of_writing_imports_gives_the_same_names(source):
    assert imported_names(source.encode(), "own") == {"a.b", "c.d"}
