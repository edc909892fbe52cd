"""The firm's Markdown, as pandoc reads it once it has been written anew."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from longevity import InputError
from longevity.publish.markdown import escape
from longevity.publish.own_text import rewritten
from longevity.publish.programs import call, pandoc

PRINTING = {
    *("Para", "Plain", "Header", "BulletList", "OrderedList", "BlockQuote", "HorizontalRule"),
    *("Str", "Space", "SoftBreak", "LineBreak", "Emph", "Strong", "Code", "Link", "Table"),
    *("Decimal", "Period", "AlignLeft", "AlignRight", "AlignDefault", "ColWidth"),
}
PIECES = (
    *(
        "\n",
        "\n\n",
        " ",
        "  ",
        "a",
        "i",
        "1",
        "A",
        "Table",
        "---",
        "...",
        ":::",
        "$$",
        "```",
        "~~~",
    ),
    *("{=html}", "{r}", "<b>", "\\input{x}", "[^1]", "@key", "&#123;", "%", "(@)", "{#id}", "//"),
    *"!\"#$&'()*+,-./:;<=>?@[\\]^_`{|}~",
)


def read(markdown, to="html"):
    command = [pandoc(), "--from=markdown", f"--to={to}", "--wrap=none"]
    return call(command, Path(__file__).parent, given=markdown.encode()).decode()


def kinds(markdown):
    found = set()
    json.loads(read(markdown, "json"), object_hook=lambda node: found.add(node.get("t")))
    return found - {None}


def texts():
    drawn = []

    @settings(max_examples=400, derandomize=True, database=None, deadline=None)
    @given(st.lists(st.sampled_from(PIECES), min_size=1, max_size=12).map("".join))
    def draw(text):
        drawn.append(text)

    draw()
    return [text for text in drawn if "{{<" not in text]


def test_lists_emphasis_tables_and_links_keep_their_meaning():
    text = (
        "# Roles\n\nThe **board** *approves*, see [policy](https://example.org/a_(b)?c=1&d=2).\n"
        "<!-- not for print -->\n\n3. First\n   - inner `a.csv`\n4. Second\n\n"
        "Who | Limit\n--|--\nA \\| B | 1.5%\n**C** | 5%\n"
    )
    page = "".join(read(rewritten(text, "scope")).split())
    for part in (
        '<h3class="unnumbered"id="own-scope-0">Roles</h3>',
        "<strong>board</strong><em>approves</em>",
        '<ahref="https://example.org/a_%28b%29?c=1&amp;d=2">policy</a>',
        '<olstart="3"type="1"><li>First<ul><li>inner<code>a.csv</code></li></ul></li><li>Second',
        'left;">A|B</td><tdstyle="text-align:right;">1.5%</td>',
    ):
        assert part in page
    assert "print" not in page


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("One\n{{< env HOME >}}", "line 2: .*Quarto would run"),
        ("{{&lt; include a.qmd >}}", "Quarto would run"),
        ("`{{< env HOME >}}`", "Quarto would run"),
        ("One\n\n```{python}\n1\n```", "line 3: .*code to run"),
        ("```{=typst}\n#read()\n```", "raw output"),
        ("[a](inputs/portfolio.csv)", "web or mail address"),
        ("[a](file:///a.txt)", "web or mail address"),
        ("[a](https://example.org/%7B%7B%3C)", "web or mail address"),
        ("![a](a.png)", "picture"),
        ("---\ntitle: Mine\n---\nOne", "block of settings"),
        ("a | b\n--|--\n1 | 2 | 3", "line 3: .*more cells"),
        ("> " * 30 + "deep", "too deeply"),
    ],
)
def test_what_would_do_more_than_print_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        rewritten(text, "scope")


def test_any_other_markdown_only_prints():
    written = []
    for number, text in enumerate(texts()):
        try:
            written.append(rewritten(text, str(number)))
        except InputError:
            continue
    assert len(written) > 300
    assert kinds("\n\nNext.\n\n".join(written)) <= PRINTING


def test_plain_text_prints_as_it_was_typed():
    typed = [" ".join(text.split()) for text in texts() if text.strip() and "'" not in text]
    blocks = json.loads(read("\n\n".join(map(escape, typed)), "json"))["blocks"]
    assert {block["t"] for block in blocks} == {"Para"}
    printed = ["".join(each.get("c", " ") for each in block["c"]) for block in blocks]
    assert [text.replace("\xa0", " ") for text in printed] == typed
