"""The example's report, as its readers get it."""

import csv
import json
import re
import shutil
from urllib.parse import unquote

import openpyxl
import pypdf
import pytest

from longevity import InputError
from longevity.pipeline.resources import NOTEBOOKS
from longevity.pipeline.runs.workbook import sheet_name
from longevity.publish.engines import choose_engines
from tests.support import commands
from tests.support.needs import lacking
from tests.support.reports import differences, faults, html_text, pdf_text, word_text

pytestmark = pytest.mark.xdist_group("example")


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if not program:
        lacking("needs Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture(scope="module")
def by_quarto(example_run, tmp_path_factory):
    try:
        choose_engines("quarto")
    except InputError:
        pytest.skip("Quarto is not installed")
    folder = tmp_path_factory.mktemp("quarto") / "run"
    outcome = commands.longevity("run", "--quick", "--engine", "quarto", "--out", folder)
    assert outcome.status == 0, outcome.err
    return folder


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("read", [html_text, pdf_text, word_text])
def test_the_report_is_whole_and_says_what_it_is(example_run, read):
    text = read(example_run)
    assert faults(text) == []
    for words in (manifest(example_run)["id"], "30 June 2012", "Draft", "synthetic"):
        assert words in text


def test_a_simulated_figure_has_one_value_in_every_table(example_run):
    def rows(name):
        with (example_run / "tables" / f"{name}.csv").open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    (own,) = (row for row in rows("capital-methods") if "Run-off" in row["Measure"])
    for table in ("models-result", "models-closures"):
        assert rows(table)[0]["Run-off quantile (EUR)"] == own["SCR (EUR)"]
    # The capital runs off over decades, so the margin is many times the first year's cost.
    assert float(own["Risk margin (EUR)"]) > 5 * 0.06 * float(own["SCR (EUR)"])


def test_every_exhibit_is_placed_and_cited(example_run):
    page = (example_run / "report.html").read_text(encoding="utf-8")
    placed = set(re.findall(r'id="((?:fig|tbl)-[\w-]+)"', page))
    assert {f"fig-{path.stem}" for path in (example_run / "figures").glob("*.svg")} <= placed
    assert placed == set(re.findall(r'href="#((?:fig|tbl)-[\w-]+)"', page))


def test_the_main_part_has_at_most_thirty_pages_and_the_summary_two(example_run):
    pdf = pypdf.PdfReader(example_run / "report.pdf")
    starts = {
        entry.title: pdf.get_destination_page_number(entry)
        for entry in pdf.outline
        if not isinstance(entry, list)
    }
    summary, scope, *_ = starts.values()
    appendices = next(page for title, page in starts.items() if title.startswith("A "))
    assert scope - summary <= 2
    # The example has no previous run, whose analysis of change takes up to two pages more.
    assert appendices <= 28


def test_the_workbook_holds_every_table_on_the_page_or_not(example_run):
    sheets = set(openpyxl.load_workbook(example_run / "results.xlsx", read_only=True).sheetnames)
    page = (example_run / "report.html").read_text(encoding="utf-8")
    printed = {name for name in re.findall(r'id="tbl-([\w-]+)"', page) if "-caption-" not in name}
    filed = {path.stem for path in (example_run / "tables").glob("*.csv")}
    assert filed - printed and "study-tests" in printed
    assert set(map(sheet_name, printed | filed)) <= sheets


def test_the_pdf_is_archival_and_can_be_navigated(example_run):
    pdf = pypdf.PdfReader(example_run / "report.pdf")
    xmp = pdf.root_object["/Metadata"].get_data().decode()
    assert "<pdfaid:part>2</pdfaid:part>" in xmp
    chapters = [entry for entry in pdf.outline if not isinstance(entry, list)]
    summary = pdf.get_destination_page_number(chapters[0])
    assert "Summary" in chapters[0].title
    assert f"{summary + 1} of {len(pdf.pages)}" in pdf.pages[summary].extract_text()


@pytest.mark.parametrize("width", [1400, 380])
def test_the_html_works_offline_in_a_browser(example_run, browser, width):
    address, requests, errors = (example_run / "report.html").as_uri(), [], []
    page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
    page.on("request", lambda request: requests.append(request.url))
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error.message))
    page.goto(address)
    page.evaluate("document.fonts.ready")
    assert errors == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate("[...document.images].every(image => image.naturalWidth && image.alt)")

    targets = set(page.evaluate("[...document.querySelectorAll('[id]')].map(node => node.id)"))
    for link in page.evaluate("[...document.links].map(link => link.getAttribute('href'))"):
        if link.startswith("#"):
            assert unquote(link[1:]) in targets
        elif not link.startswith("https://doi.org/"):
            assert (example_run / link).is_file()

    # Only a font with a MATH table makes a displayed sum larger than the text around it.
    assert page.evaluate("[...document.fonts].some(font => font.status == 'loaded')")
    assert page.locator("math[display=block] mo", has_text="∑").first.bounding_box()["height"] > 20

    if width < 600:
        page.get_by_text("Contents", exact=True).click()
    page.locator("nav a[href='#sec-capital']").click()
    assert 0 <= page.locator("#sec-capital h1").bounding_box()["y"] < 200
    page.close()


@pytest.mark.parametrize("read", [html_text, pdf_text, word_text])
def test_quarto_gives_the_words_and_figures_of_the_built_in_engine(example_run, by_quarto, read):
    assert manifest(by_quarto)["engine"].startswith("quarto")
    assert faults(read(by_quarto)) == []
    assert differences(read(example_run), read(by_quarto)) == []


def test_quarto_places_the_same_exhibits(example_run, by_quarto):
    ours, theirs = (
        re.findall(r' id="((?:fig|tbl|eq)-[\w-]+)"', (run / "report.html").read_text("utf-8"))
        for run in (example_run, by_quarto)
    )
    assert [label for label in theirs if "-caption-" not in label] == ours


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_a_notebook_has_parameters_no_outputs_and_no_algorithm(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    assert code[0]["metadata"]["tags"] == ["parameters"]
    assert not any(cell["outputs"] for cell in code)
    assert not re.search(r"^\s*(def|class) ", "\n".join("".join(c["source"]) for c in code), re.M)
