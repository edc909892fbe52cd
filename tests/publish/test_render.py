"""Both engines on small sources, with the real theme."""

import datetime
import re
import shutil
import zipfile
from dataclasses import replace

import pypdf
import pytest

from longevity import ComputationError, InputError
from longevity.exhibits.charts import Axis, Chart
from longevity.pipeline.resources import REPORT
from longevity.publish import engines, parsing
from longevity.publish.content import Document, Figure, Part, PrintedTable
from longevity.publish.engines import Builtin, choose_engines
from longevity.publish.markdown import paragraphs
from longevity.publish.own_text import rewritten
from longevity.publish.render import REPORTS, render
from tests.support.needs import RELEASE
from tests.support.reports import W, faults, html_text, pdf_text, word_text, word_xml

AWKWARD = (
    "<script>alert(1)</script> #x @x $y$ a|b c\\d _e_ *f* =1+1 \"q\" 'r' Ærø é {g} [h](i) `j` ~k "
    "// l - m & :::"
)
INDEX = """\
{{< include _chapters.qmd >}}

{{< include _appendices.qmd >}}

# References {.unnumbered}

::: {#refs}
:::
"""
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
OTHERS = {
    "index.qmd": INDEX,
    "two.qmd": "## Part\n\nIn [Appendix @sec-two-details], @sec-proof and [Appendix @sec-more].",
    "one-details.qmd": '[Never.]{when="one.no"}',
    "two-details.qmd": "## Proof {#sec-proof}\n\nShort.",
    "more.qmd": "Last.",
}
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
        [
            Part("one", "First", warnings=[text]),
            Part("gone", "Absent", left_out="No input."),
            Part("two", "Second"),
            Part("more", "Third", appendix=True),
        ],
        (text,),
        {"scope": paragraphs(f"{text}\n\nSecond paragraph.")},
        logo="figures/one-a.svg",
    )


def build(folder, content, engine, chapter=CHAPTER, files=None, **options):
    sources, run = folder / "sources", folder / "run"
    shutil.copytree(REPORT, sources, ignore=shutil.ignore_patterns("*.qmd"))
    for name, text in (OTHERS | {"one.qmd": chapter} | (files or {})).items():
        (sources / name).write_text(text, encoding="utf-8")
    chart = Chart("", "", Axis("x"), Axis("y"))
    chart.panel().line([0, 1], [0, 1], "line")
    (run / "figures").mkdir(parents=True)
    (run / "figures" / "one-a.svg").write_text(chart.svg, encoding="utf-8")
    render(content, sources, run, folder / "project", engine, **options)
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
        assert "InAppendixA,SectionA.1andAppendixB." in words
        assert all(heading in words for heading in ("ASecond:details", "A.1Proof", "BThird"))
        assert "Absent" not in words
        assert "row119" in words
        assert "Hidden" not in words
        assert faults(text) == []
    pages = [page.extract_text() for page in pypdf.PdfReader(run / "report.pdf").pages]
    with_rows = [page for page in pages if "row " in page]
    assert len(with_rows) > 1
    assert all("Heading" in page for page in with_rows)


def test_the_word_file_is_made_of_words_own_objects(tmp_path, engine):
    content = document("plain")
    listed = replace(content.exhibits["one-b"], rows=[["a", "1.5\xa0±\xa00.2"]], note="Noted.")
    run = build(tmp_path, replace(content, exhibits={**content.exhibits, "one-b": listed}), engine)
    body = word_xml(run)

    def styles(element):
        return [each.get(f"{W}val") for each in element.iter(f"{W}pStyle")]

    defined = {each.get(f"{W}styleId") for each in word_xml(run, "styles").iter(f"{W}style")}
    expected = {"Title", "TOC1", "Heading1", "Heading2Appendix", "TableCaption", "ExhibitNote"}
    assert expected <= set(styles(body)) <= defined
    fields = [each.text.split() for each in body.iter(f"{W}instrText")]
    assert sorted(name for kind, name, *_ in fields if kind == "SEQ") == [
        "Equation",
        "Figure",
        "Table",
    ]
    targets = [name for kind, name, *_ in fields if kind in ("REF", "PAGEREF")]
    assert len(targets) == 14  # Seven references, and seven headings in the contents.
    assert set(targets) <= {each.get(f"{W}name") for each in body.iter(f"{W}bookmarkStart")}
    _, equation, (*_, header, row) = body.iter(f"{W}tbl")
    assert any(each.tag.endswith("}oMathPara") for each in equation.iter())
    assert header.find(f"{W}trPr/{W}tblHeader") is not None
    assert styles(row) == ["TableText", "TableNumber"]
    with zipfile.ZipFile(run / "report.docx") as archive:
        pictures = [archive.read(name)[:4] for name in archive.namelist() if "/media/" in name]
    assert pictures == [b"\x89PNG"] * 2  # The figure and the logo.


def test_word_gets_formulas_that_libreoffice_reads(tmp_path):
    chapter = (
        "$(1 - (a + b))^k \\sum_i [c] m^* \\mathrm{BEL} \\left(\\sqrt[3]{d}\\right)$, $[0, 1)$."
    )
    body = word_xml(build(tmp_path, document("plain"), Builtin(), chapter))
    maths = "{http://schemas.openxmlformats.org/officeDocument/2006/math}"
    whole, interval = body.iter(f"{maths}oMath")
    assert len(list(whole.iter(f"{maths}d"))) == 4
    assert "".join(whole.itertext()).replace("−", "-") == "1-a+bki\u200bcm∗BEL3d"
    assert "".join(interval.itertext()) == "[0,1)"


def test_the_reports_are_the_same_in_any_folder_at_any_time(tmp_path, engine, monkeypatch):
    first = build(tmp_path / "one", document("plain"), engine)
    monkeypatch.setenv("TZ", "Asia/Tokyo")
    second = build(tmp_path / "another", document("plain"), engine)
    assert [n for n in REPORTS if (first / n).read_bytes() != (second / n).read_bytes()] == []


def test_the_reports_are_the_same_one_at_a_time_and_with_kept_bitmaps(tmp_path):
    class Shelf(dict):
        def get(self, figure):
            return super().get(figure.read_bytes())

        def put(self, figure, bitmap):
            assert self.get(figure) is None
            self[figure.read_bytes()] = bitmap

    shelf = Shelf()
    first = build(tmp_path / "one", document("plain"), Builtin(), shelf=shelf)
    second = build(tmp_path / "another", document("plain"), Builtin(), jobs=1, shelf=shelf)
    assert len(shelf) == 1
    assert [n for n in REPORTS if (first / n).read_bytes() != (second / n).read_bytes()] == []


def test_the_short_cuts_change_nothing(tmp_path, engine, monkeypatch):
    chapter = CHAPTER + "\n1\\. No list, *nor*\nthis.\n\n- A [link](notebooks/one.ipynb), $x$.\n"
    first = build(tmp_path / "quick", document(AWKWARD), engine, chapter)
    monkeypatch.setattr(parsing, "_joined", lambda element: element)
    monkeypatch.setattr(engines, "_QUARTOS_OWN", re.compile(""))
    second = build(tmp_path / "plain", document(AWKWARD), engine, chapter)
    for text in (html_text, pdf_text, word_text):
        assert text(first).split() == text(second).split()
    trees = (tmp_path / name / "project" / parsing.TREE for name in ("quick", "plain"))
    assert len({tree.is_file() and tree.read_bytes() for tree in trees}) == 2


def test_quarto_runs_its_own_commands_in_edited_sources(tmp_path, engine):
    if engine == Builtin():
        pytest.skip("The built-in engine has none")
    chapter = "| In a table |\n|---|\n| Language {{< meta lang >}} |\n"
    run = build(tmp_path, document("plain"), engine, chapter)
    for text in (html_text(run), pdf_text(run), word_text(run)):
        assert "Languageen-GB" in squeezed(text)


def test_the_options_and_frame_of_release_0_1_still_render(tmp_path, engine):
    files = {
        "_quarto.yml": (RELEASE / "_quarto.yml").read_text(encoding="utf-8"),
        "index.qmd": "```{=typst}\n#chapter-start()\n```\n\n{{< include _chapters.qmd >}}\n",
        "two.qmd": "See [Appendix @sec-more] and [Chapter @sec-gone].",
        "documentation.qmd": "",
        "two-details.qmd": "",
    }
    run = build(tmp_path, document("plain"), engine, files=files)
    for text in (html_text(run), pdf_text(run), word_text(run)):
        assert "SeeAppendixAandChapter3." in squeezed(text)
        assert "Thischapterisleftout.Noinput." in squeezed(text)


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


def test_the_firms_markdown_prints_and_runs_nothing(tmp_path, engine, monkeypatch):
    monkeypatch.setenv("MADE_UP", "expanded")
    # How Quarto's reader carries a command through pandoc's.
    encoded = f"b58fc729-690b-4000-b19f-365a4093b2ff;{b'{{< env MADE_UP >}}'.hex()};"
    text = (
        "## fig-one-a\n\n- **One**\n- *two* `#raw`{=typst} $x$ @vanwijk2012 <b>bold</b>\n\n"
        f"Role | Limit\n--|--\n| 1. Board | 5%\n\n"
        f"::: {{.callout-note}}\n{{{{*<* env MADE_UP >}}}}\n{encoded}"
    )
    content = replace(document("plain"), passages={"scope": rewritten(text, "scope")})
    run = build(tmp_path, content, engine)
    for shown in (html_text(run), pdf_text(run), word_text(run)):
        assert "two#raw{=typst}$x$@vanwijk2012<b>bold</b>RoleLimit1.Board5%:::" in squeezed(shown)
        assert "expanded" not in shown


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
