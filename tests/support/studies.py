"""Small studies, and notebooks that stand in for a chapter's."""

import json
import shutil

import nbformat

from longevity.pipeline import resources
from tests.support.needs import RELEASE

SMALL = {
    "format": 1,
    "title": "=1+1",
    "valuation_date": "2012-12-31",
    "inputs": {
        "population": "population.csv",
        "experience": {"path": "experience.csv", "synthetic": True},
        "portfolio": {"path": "portfolio.csv", "synthetic": True},
        "curve": "curve.csv",
    },
    "population": {"ages": "55-98", "start_years": [1993], "bootstraps": 20, "paths": 130},
    "capital": {"paths": 130, "age_shifts": []},
}
PORTFOLIO = "sex,age,lives,amount\nmale,70,100,1000000\nfemale,62,80,600000\n"


def small_study(folder, **settings):
    """A study of the example's older ages and two rows of pensions; gives its file."""
    folder.mkdir(parents=True, exist_ok=True)
    for name in ("population.csv", "curve.csv"):
        shutil.copyfile(resources.EXAMPLE / name, folder / name)
    shutil.copyfile(RELEASE / "experience.csv", folder / "experience.csv")
    (folder / "portfolio.csv").write_text(PORTFOLIO)
    (folder / "study.yml").write_text(json.dumps(SMALL | settings))
    return folder / "study.yml"


def edit_a_death_count(path):
    """Add a death to the men aged 70 in 2005, in a file laid out as the example's."""
    lines = path.read_text().splitlines()
    (number,) = (n for n, line in enumerate(lines) if line.startswith("2005,70,male,"))
    cells = lines[number].split(",")
    lines[number] = ",".join([*cells[:3], str(int(cells[3]) + 1), *cells[4:]])
    path.write_text("\n".join(lines) + "\n")


def stand_in(folder, chapter, code):
    """Write sources under `folder` in which `chapter` runs `code`, with `found` to fill."""
    cells = [
        nbformat.v4.new_code_cell("workspace = None", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_code_cell(
            "from longevity.exhibits.findings import Findings\n"
            "from longevity.pipeline.notebook import open_chapter\n"
            f"chapter, found = open_chapter({chapter!r}, None, workspace), Findings()"
        ),
        nbformat.v4.new_code_cell(code),
        nbformat.v4.new_code_cell("chapter.report(found)\nchapter.close()"),
    ]
    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    for part in ("notebooks", "report"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    nbformat.write(notebook, folder / "notebooks" / f"{chapter}.ipynb")
    (folder / "report" / "index.qmd").write_text("# Stand-in\n\nA reviewer's own words.\n")
    return folder
