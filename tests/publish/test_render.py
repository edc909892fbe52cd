"""Both engines on small sources, with the real theme."""

import datetime
import re
import shutil
from dataclasses import replace

import pypdf
import pytest

from longevity import ComputationError, InputError
from longevity.exhibits.charts import Axis, Chart
from longevity.pipeline.resources import REPORT
from longevity.publish.content import Document, Figure, Part, PrintedTable
from longevity.publish.engines import Builtin, choose_engines
from longevity.publish.render import render
from tests.support.reports import faults, html_text, pdf_text, word_text

AWKWARD = (
    "<script>alert(1)</script> #x @x $y$ a|b c\\d _e_ *f* =1+1 \"q\" 'r' Ærø é {g} [h](i) `j` ~k "
    "// l - m & :::"
)
INDEX = "{{< include _chapters.qmd >}}\n\n# References {.unnumbered}\n\n::: {#refs}\n:::\n"
CHAPTER = """\
Value {{< var one.value >}} end. See @fig-one-a, @tbl-one-b, @eq-one and [Chapter @sec-two].
As in @vanwijk2012. [Shown.]{.content-visible when-meta="flags.one.yes"}

| Without a caption | so without a number |
|---|---|
| a | b |

$$
\\sum_x b_x = 1
$$ {#eq-one}

::: {.content-visible when-meta="flags.one.no"}
Hidden {{< var one.absent >}}.

{{< include exhibits/one-absent.md >}}
:::

{{< include exhibits/one-a.md >}}

{{< include exhibits/one-b.md >}}

{{< include passages/scope.md >}}
"""
STUDY = ("title", "version", "valuation_date", "run_id", "software", "firm", "authors")


@pytest.fixture(params=["builtin", "quarto"])
def engine(request):
    try:
        return choose_engines(request.param)[0]
    except InputError:
        pytest.skip("Quarto is not installed")


def document(text, rows=2):
    cells = [[text, "1.5"], *([f"row {n}", "2.5"] for n in range(1, rows))]
    return Document(
        datetime.date(2025, 12, 31),
        {"one.value": text} | {f"study.{name}": text for name in STUDY},
        {"study.draft": False, "one.yes": True},
        {
            "one-a": Figure("one", f"Drawn {text}", f"Described {text}"),
            "one-b": PrintedTable(
                "one", "tables/b.csv", f"Listed {text}", [text, "Heading"], [False, True], cells
            ),
        },
        [Part("one", "First", warnings=[text]), Part("two", "Second", left_out="No input.")],
        (text,),
        {"scope": f"{text}\n\nSecond paragraph."},
        logo="figures/one-a.svg",
    )


def build(folder, content, engine, chapter=CHAPTER):
    sources, run = folder / "sources", folder / "run"
    shutil.copytree(REPORT, sources, ignore=shutil.ignore_patterns("*.qmd"))
    (sources / "index.qmd").write_text(INDEX)
    (sources / "one.qmd").write_text(chapter)
    chart = Chart("", "", Axis("x"), Axis("y"))
    chart.panel().line([0, 1], [0, 1], "line")
    (run / "figures").mkdir(parents=True)
    (run / "figures" / "one-a.svg").write_text(chart.svg, encoding="utf-8")
    render(content, sources, run, folder / "project", engine)
    return run


def squeezed(text):
    return re.sub(r"[\s\u200b\xad]", "", text)


def test_references_conditions_and_long_tables(tmp_path, engine):
    run = build(tmp_path, document("plain", rows=120), engine)
    for text in (html_text(run), pdf_text(run), word_text(run)):
        words = squeezed(text)
        assert (
            "Valueplainend.SeeFigure1,Table1,Equation1andChapter2.AsinvanWijk(2012).Shown." in words
        )
        assert "Thischapterisleftout.Noinput." in words
        assert "row119" in words
        assert "Hidden" not in words
        assert faults(text) == []
    pages = [page.extract_text() for page in pypdf.PdfReader(run / "report.pdf").pages]
    with_rows = [page for page in pages if "row " in page]
    assert len(with_rows) > 1
    assert all("Heading" in page for page in with_rows)


def test_nothing_that_follows_a_reference_is_lost(tmp_path, engine):
    shown = '{.content-visible when-meta="flags.one.yes"}'
    chapter = (
        f"In @tbl-one-b {{{{< var one.value >}}}}, in @tbl-one-b\n[one]{shown}, in @tbl-one-b "
        f"[Chapter @sec-two], by @vanwijk2012 [two]{shown}, by @vanwijk2012 [p. 3], $\\bar m$.\n\n"
        f"At @tbl-one-b[, three]{shown}, @vanwijk2012 [chap. 4]. "
        '[Four.]{.content-visible when-meta="flags.one.yes" unless-meta="flags.one.no"} '
        '[Not.]{.content-visible when-meta="flags.one.yes" unless-meta="flags.one.yes"} '
        "See @tbl-one-b; and [Chapter @sec-two]; and @brouhns2002.\n\n"
        "{{< include exhibits/one-b.md >}}\n"
    )
    run = build(tmp_path, document("plain"), engine, chapter)
    for text in (html_text(run), pdf_text(run), word_text(run)):
        assert (
            "In Table 1 plain, in Table 1 one, in Table 1 Chapter 2, by van Wijk (2012) two, "
            "by van Wijk (2012, 3)," in " ".join(text.split())
        )
        assert "AtTable1,three,vanWijk(2012,chap.4).Four.See" in squeezed(text)
        assert "SeeTable1;andChapter2;andBrouhnsetal.(2002)." in squeezed(text)
    assert "overline(m)" in (tmp_path / "project" / "index.typ").read_text(encoding="utf-8")


def test_a_character_that_no_font_has_is_shown_by_its_number(tmp_path):
    run = build(tmp_path, document("Ωж 年 \N{PILE OF POO}"), Builtin())
    assert "ValueΩж‹U+5E74›‹U+1F4A9›end." in squeezed(pdf_text(run))
    assert "Value Ωж 年" in html_text(run)


def test_users_text_stays_text(tmp_path, engine):
    run = build(tmp_path, document(AWKWARD), engine)
    places = ("Value", "Drawn", "Listed", "Warning.", "Preparedby", "Version")
    for text in (html_text(run), pdf_text(run), word_text(run)):
        words = squeezed(text)
        assert [place for place in places if place + squeezed(AWKWARD) not in words] == []
        assert f"{squeezed(AWKWARD)}Heading{squeezed(AWKWARD)}1.5" in words
        assert f"{squeezed(AWKWARD)}Secondparagraph." in words
    assert "<script>alert" not in re.sub(r'="[^"]*"', "", (run / "report.html").read_text("utf-8"))
    assert pypdf.PdfReader(run / "report.pdf").metadata.title == AWKWARD


@pytest.mark.parametrize(
    ("hole", "named"),
    [
        ("@fig-nowhere", "fig-nowhere"),
        ("@nobody2020", "nobody2020"),
        ("{{< var one.absent >}}", "one.absent"),
        ("{{< include exhibits/one-absent.md >}}", "one-absent"),
    ],
)
def test_a_hole_in_the_sources_gives_no_report(tmp_path, engine, hole, named):
    with pytest.raises(ComputationError, match=named):
        build(tmp_path, document("plain"), engine, f"Text.\n\n{hole}\n")
    assert not list((tmp_path / "run").glob("report.*"))


def test_a_quarto_command_in_users_text_is_refused(tmp_path):
    with pytest.raises(InputError, match="Quarto would run"):
        build(tmp_path, replace(document("plain"), warnings=("{{< env HOME >}}",)), Builtin())


def test_without_quarto_auto_is_builtin_and_asking_for_it_is_an_error(monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda *arguments, **options: None)
    assert choose_engines("auto") == [Builtin()]
    with pytest.raises(InputError, match="--engine builtin"):
        choose_engines("quarto")
