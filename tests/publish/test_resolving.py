"""Conditions, chosen passages and results, on sources of a few lines."""

import pytest

from longevity import ComputationError
from longevity.publish.resolving import Resolver

FLAGS = {"a.yes": True, "a.also": True, "a.no": False, "b.kind.ag": True, "b.kind.stacked": False}
VALUES = {"a.value": "12", "a.method": "lee-carter"}
YES, NO = (f'{{.content-visible when-meta="flags.a.{name}"}}' for name in ("yes", "no"))


def resolved(text, **files):
    sources = {"index.qmd": text} | {f"{k.replace('_', '-')}.qmd": v for k, v in files.items()}
    finished = {"passages/own.md": '[as it is]{when="a.no"}'}
    return Resolver(sources.get, finished, VALUES.get, FLAGS).resolve("index.qmd").rstrip("\n")


@pytest.mark.parametrize(
    ("source", "shown"),
    [
        (f"One.\n[Two {{{{< var a.absent >}}}}.]{NO}\n[Three.]{YES}", "One.\nThree."),
        (f"[No.]{NO} [Yes {{{{< var a.value >}}}}.]{YES} [No.]{NO}\nEnd.", "Yes 12.\nEnd."),
        (f"One [two]{NO}, three [four]{NO} five.", "One, three five."),
        (f"[[Chapter @sec-a] on $[0, 1)$ [x]{NO} `]`.]{YES}", "[Chapter @sec-a] on $[0, 1)$ `]`."),
        (f"- One\n- [Two]{NO}\n- Three", "- One\n- Three"),
        ('| a |\n[| b |]{when="a.no"}\n[| c |]{when="a.yes"}', "| a |\n| c |"),
        ('[1]{when="a.yes a.also"}[2]{when="a.yes a.no"}[3]{when="a.no|a.yes"}', "13"),
        ('[1]{unless="a.no a.unknown"}[2]{unless="a.no a.yes"}[3]{.unit}', "1[3]{.unit}"),
        ('[1]{.content-hidden when-meta="flags.a.yes"}2', "2"),
        ("One.\n<!-- {{< var a.absent >}} -->\nTwo.", "One.\nTwo."),
    ],
)
def test_spans(source, shown):
    assert resolved(source) == shown


def test_blocks_nest_and_other_blocks_stay():
    source = (
        f":::: {YES}\nOne.\n\n::: {NO}\n::: {{.notice}}\nTwo.\n:::\n:::\n\n"
        "::: {.notice}\nThree.\n:::\n::::\n\n```\n:::\n```"
    )
    assert resolved(source) == "One.\n\n::: {.notice}\nThree.\n:::\n\n```\n:::\n```"


@pytest.mark.parametrize(
    ("first", "second", "shown"), [("yes", "yes", "1"), ("no", "yes", "2"), ("no", "no", "3")]
)
def test_one_of_several_branches_is_taken(first, second, shown):
    source = (
        f'::: {{when="a.{first}"}}\n1\n:::\n\n::: {{.otherwise when="a.{second}"}}\n2\n:::\n'
        "::: {.otherwise}\n3\n:::"
    )
    assert resolved(source) == shown


def test_the_method_in_use_chooses_the_passage():
    files = {"m_ag": "AG {{< var a.value >}}.", "m_other": "Other.", "n_lee_carter": "LC."}
    assert resolved("{{< include m-{b.kind}.qmd >}}", **files) == "AG 12."
    assert resolved("{{< include m-{a.method}.qmd >}}", **files) == "Other."
    assert resolved("{{< include n-{a.method}.qmd >}}", **files) == "LC."
    assert resolved('A\n\n{{< include absent.qmd when="a.no" >}}\n\nB') == "A\n\nB"


def test_finished_text_is_not_searched():
    assert resolved("{{< include passages/own.md >}}") == '[as it is]{when="a.no"}'


@pytest.mark.parametrize(
    ("source", "named"),
    [
        ("{{< var a.one >}} {{< var a.two >}}", "lacks: a.one, a.two"),
        ("{{< include exhibits/a-b.md >}}", "lacks: exhibits/a-b.md"),
        ("{{< include n-{b.kind}.qmd >}}", "lacks: n-ag.qmd"),
        ("{{< include m-{b.unknown}.qmd >}}", "lacks: b.unknown"),
        ("{{< include m-{a}.qmd >}}", "several passages"),
        ("{{< include index.qmd >}}", "includes itself"),
        ("See {{< include m-other.qmd >}}", "a line of its own"),
        (f"::: {YES}\nOne.", "not closed"),
        ("One.\n:::", "line 2"),
        ("One.\n\n::: {.otherwise}\n:::", "line 3"),
        (f"[One.\n\nTwo.]{YES}", "no . opens"),
    ],
)
def test_a_fault_in_the_sources_is_named(source, named):
    with pytest.raises(ComputationError, match=named):
        resolved(source, m_other="Other.")
