"""Every kind of input, saved in every ordinary way, reads as the clean file does."""

import csv

import pytest

from tests.readers.forms import (
    READERS,
    TABLES,
    assert_same,
    delimited,
    parquet,
    saved,
    told,
    xls,
    xlsx,
)

DUTCH = {
    "year": "Jaar",
    "age": "Leeftijd",
    "sex": "Geslacht",
    "deaths": "Overledenen",
    "exposure": "Blootstelling",
    "amount": "Bedrag (EUR)",
    "partner_amount": "Partnerpensioen",
    "birth_date": "Geboortedatum",
    "retirement_age": "Pensioenleeftijd",
    "group": "Groep",
    "died": "Overleden",
    "q": "Sterftekans",
    "maturity": "Looptijd in jaren",
    "rate": "Rente",
    "male": "man",
    "female": "vrouw",
}
DANISH = {
    "year": "År",
    "age": "Alder",
    "sex": "Køn",
    "deaths": "Døde",
    "exposure": "Risikotid",
    "amount": "Årligt beløb",
    "partner_amount": "Ægtefællepension",
    "birth_date": "Foedselsdato",
    "retirement_age": "Pensionsalder",
    "group": "Gruppe",
    "died": "Død",
    "q": "Dødssandsynlighed",
    "maturity": "Løbetid",
    "rate": "Rente",
    "male": "Mand",
    "female": "Kvinde",
}


def translated(rows, words):
    return [[words.get(cell, cell) for cell in row] for row in rows]


FORMS = {
    "bom": lambda rows: delimited(rows).encode("utf-8-sig"),
    "unicode text": lambda rows: delimited(rows, "\t", end="\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda rows: delimited(rows).encode("utf-16-le"),
    "old mac": lambda rows: delimited(rows, end="\r"),
    "no last line end": lambda rows: delimited(rows).rstrip(),
    "all quoted": lambda rows: delimited(rows, quoting=csv.QUOTE_ALL),
    "stray spaces": lambda rows: delimited(rows, ";", pad=" \N{NO-BREAK SPACE}"),
    "thousands commas": lambda rows: delimited(rows, thousands=",", dates="%m/%d/%Y"),
    "thousands spaces": lambda rows: delimited(rows, ";", ",", "\N{NO-BREAK SPACE}"),
    "decimal commas in quotes": lambda rows: delimited(rows, ",", ",", dates="%d %b %Y"),
    "dutch office": lambda rows: delimited(
        translated(rows, DUTCH), ";", ",", ".", "\r\n", "%d-%m-%Y"
    ).encode("cp1252"),
    "danish office": lambda rows: delimited(
        translated(rows, DANISH), ";", ",", ".", dates="%d.%m.%Y"
    ).encode("cp1252"),
    "letters": lambda rows: delimited(translated(rows, {"male": "M", "female": "f"})),
    "capitals": lambda rows: delimited([[h.upper().replace("_", " ") for h in rows[0]], *rows[1:]]),
    "columns reversed": lambda rows: delimited([row[::-1] for row in rows]),
    "more columns": lambda rows: delimited([[f"n{n}", *row, ""] for n, row in enumerate(rows)]),
    "title": lambda rows: delimited([["Fund X, 2024"], ["Year:", 2024], [], *rows], ";"),
    "wordy title": lambda rows: delimited(
        [["Deaths exposure amount q and rate by sex age year group maturity or id"], *rows]
    ),
    "separator line": lambda rows: "sep=;\n" + delimited(rows, ";"),
    "empty rows": lambda rows: delimited([*rows[:2], [], ["  "], *rows[2:], [""] * len(rows[0])]),
    "footnote": lambda rows: delimited(rows) + "\nSource: the fund, its records, 2024, and more\n",
    "header again": lambda rows: delimited([*rows[:2], rows[0], *rows[2:]]),
    "xlsx": lambda rows: xlsx({"Data": rows}),
    "xlsx with a cover": lambda rows: xlsx(
        {"Read me": [["About", "these data"]], "Empty": [], "Data": [["Title"], [], *rows]}, 2, 1
    ),
    "xlsx of text": lambda rows: xlsx(
        {"Data": list(csv.reader(delimited(rows, mark=",").splitlines()))}
    ),
    "xls": xls,
    "parquet": parquet,
}


@pytest.mark.parametrize("kind", TABLES)
@pytest.mark.parametrize("form", FORMS)
def test_a_form_reads_as_the_clean_file_without_a_warning(tmp_path, kind, form):
    clean = READERS[kind](saved(tmp_path, TABLES[kind]))
    # The name has no telling extension: the content decides.
    value, account = told(READERS[kind], saved(tmp_path, FORMS[form](TABLES[kind]), "é = x.dat"))
    assert_same(value, clean)
    assert account.warnings == []
    assert account.rows == len(TABLES[kind]) - 1


def test_the_clean_files_read_as_written(tmp_path):
    read = {kind: READERS[kind](saved(tmp_path, rows)) for kind, rows in TABLES.items()}
    assert read["population"].deaths[1, 2, 0] == 1205
    assert read["population"].exposure[0, 0, 1] == 95_042.25
    assert read["experience"].amounts.deaths[0, 0, 0] == 1500.5 * 1200
    assert list(read["groups"].groups) == ["Curaçao; zuid", "Ærø"]
    assert read["groups"].lives.deaths[0, 0, 0] == 2400
    assert read["portfolio"].age.tolist() == [65, 40, 84]
    assert read["portfolio"].amount.tolist() == [12_345.5, 1_250_000, 950.25]
    assert read["portfolio"].retirement_age.tolist() == [67, 65, 0]
    assert read["panel"].person.tolist() == [0, 1, 0]
    assert read["panel"].group_names == ("1", "2", "10")
    assert read["panel"].died.tolist() == [False, True, True]
    assert read["table"].death_probability("female", age=65, year=2020) == 0.010
    assert read["benchmark"].values.tolist() == [[0.004, 0.0003], [0.003, 0.0002]]
    assert read["curve"].discount(30) == pytest.approx(1.025**-30)
    assert read["vector"][1].tolist() == [-1.234, 0.5]


def test_the_account_says_how_a_file_was_understood(tmp_path):
    rows = [["Bestand"], *translated(TABLES["portfolio"], DUTCH), ["Totaal", "", 1_263_295.75]]
    rows = [[*row, *[""] * (6 - len(row)), "Naam" * (n == 1)] for n, row in enumerate(rows)]
    text = delimited(rows, ";", ",", ".", dates="%d-%m-%Y").encode("cp1252")
    _, account = told(READERS["portfolio"], saved(tmp_path, text))
    assert account.layout == "text, Windows-1252, separated by semicolons, header in row 2"
    assert account.columns["amount"] == "Bedrag (EUR)"
    assert account.ignored == ["Naam"]
    assert account.units == ["birth_date with the day first", "decimal comma"]
    assert [(part.count, part.where) for part in account.left_out] == [(1, "row 6")]
    assert account.warnings == []
