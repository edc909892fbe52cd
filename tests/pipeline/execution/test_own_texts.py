"""The firm's texts, from a study's settings to what the report includes."""

import pytest

from longevity import InputError
from longevity.pipeline.execution import snapshot
from longevity.pipeline.hashes import file_hash
from longevity.study.load import load_study
from longevity.study.upgrade import upgrade_study
from longevity.study.yaml_text import to_yaml
from tests.support.studies import small_study


def taken(folder, report, format=2, overrides=()):
    study = small_study(folder, format=format, report=report, population={"ages": "55-98"})
    return snapshot.take(load_study(study, overrides), folder / "run")


def test_format_1_prints_marks_and_names_as_typed_also_after_an_upgrade(tmp_path):
    report = {"scope": "- *All*", "changes": "changes.md"}
    plain = {"scope": "&#45; &#42;All&#42;\n", "changes": "changes.md\n"}
    assert taken(tmp_path, report, format=1).passages == plain
    upgrade_study(tmp_path / "study.yml")
    assert snapshot.take(load_study(tmp_path / "study.yml"), tmp_path / "run").passages == plain
    assert taken(tmp_path, {"scope": "- *All*"}).passages == {"scope": "- *All*"}


@pytest.mark.parametrize(
    ("format", "given", "encoding"),
    [(2, "scope.md", "utf-8-sig"), (1, {"path": "scope.md"}, "utf-16")],
)
def test_a_file_is_kept_and_hashed_and_the_runs_study_finds_it(tmp_path, format, given, encoding):
    (tmp_path / "scope.md").write_bytes("1. **Ærø**\r\n2. Fyn\r\n".encode(encoding))
    first = taken(tmp_path, {"scope": given}, format)
    assert first.passages == {"scope": "1. **Ærø**\n2. Fyn"}
    assert first.hashes["inputs/scope.md"] == file_hash(tmp_path / "scope.md")
    (tmp_path / "scope.md").unlink()
    (tmp_path / "run" / "study.yml").write_text(to_yaml(first.settings), encoding="utf-8")
    again = snapshot.take(load_study(tmp_path / "run" / "study.yml"), tmp_path / "again")
    assert (again.passages, again.settings) == (first.passages, first.settings)


def test_set_takes_a_text_as_typed_and_a_file_from_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.md").write_text("From the file")
    overrides = ["report.changes=None: all is well", "report.scope.path=mine.md"]
    passages = taken(tmp_path / "study", {"scope": "Old"}, overrides=overrides).passages
    assert passages == {"scope": "From the file", "changes": "None&#58; all is well"}


@pytest.mark.parametrize(
    ("given", "content", "message"),
    [
        ("absent.md", b"", "report.scope: absent.md does not exist"),
        ({"path": "scope.docx"}, b"", "report.scope: give a text, or a file that ends in .md"),
        ("{{< env HOME >}}", b"", "report.scope is .*: text cannot hold"),
        ("scope.md", b"One\n\n{{< env HOME >}}", "report.scope: scope.md, line 3"),
        ("scope.md", "Ærø".encode("cp1252"), "scope.md is not UTF-8"),
        ("scope.md", b"<!-- to do -->", "nothing to print"),
        ("scope.md", "年".encode(), "report.scope: the PDF's fonts lack"),
    ],
)
def test_a_text_that_cannot_be_printed_is_refused_by_name(tmp_path, given, content, message):
    (tmp_path / "scope.md").write_bytes(content)
    with pytest.raises(InputError, match=message):
        taken(tmp_path, {"scope": given})
