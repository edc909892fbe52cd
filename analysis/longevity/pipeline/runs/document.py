"""From a study and its chapters' records to the content of the report."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from longevity.chapters.plan import Plan, declared
from longevity.exhibits.formats import listing
from longevity.pipeline.record import Record
from longevity.pipeline.runs import study_parts
from longevity.pipeline.runs.workbook import sheet_name
from longevity.publish.content import Document, Figure, Part, PrintedTable
from longevity.study.inputs import Inputs
from longevity.study.schema import Study

DRAFT_WARNING = (
    "This is a draft: its simulations were cut short, and its figures are not fit for filing."
)
_CUT_SHORT = re.compile(r"The \S+ quantile of .+ rests on [\d,]+ simulations\. Use at least \S+")
"""What a draft's own warning says already."""


def assemble(
    study: Study,
    run_id: str,
    inputs: Inputs,
    plan: Plan,
    records: Sequence[Record],
    passages: Mapping[str, str] | None = None,
) -> Document:
    """Everything that the report's sources refer to. The study's paths are those in the run."""
    by_name = {record.chapter: record for record in records}
    behind, synthetic = _inputs_behind(plan), _synthetic(study, inputs)
    tests = study_parts.validation([by_name[name] for name in declared() if name in by_name])
    variables = study_parts.variables(study, run_id) | {
        "study.synthetic": listing(synthetic),
        "study.test_outcome": study_parts.outcome(tests),
    }
    flags = study_parts.flags(study) | {f"inputs.{name}": True for name in inputs.values}
    flags |= {f"synthetic.{name}": True for name in synthetic}
    exhibits: dict[str, Figure | PrintedTable] = dict(study_parts.tables(study, inputs.values))
    exhibits["study-tests"] = tests
    parts, implied = [], []
    for name, chapter in declared().items():
        if name not in by_name:
            why = (plan.left_out | plan.in_report)[name]
            parts.append(Part(name, chapter.title, left_out=why))
            continue
        record = by_name[name]
        texts = {key: result["text"] for key, result in record.results.items()} | record.phrases
        variables |= {f"{name}.{key}": text for key, text in texts.items()}
        flags |= {f"chapters.{name}": True} | {f"{name}.{k}": v for k, v in record.flags.items()}
        made_up = [source for source in synthetic if source in behind[name]]
        exhibits |= _exhibits(record, made_up)
        notice = f"This chapter uses synthetic data: the {listing(made_up)}." if made_up else ""
        implied += [text for text in record.warnings if study.draft and _CUT_SHORT.fullmatch(text)]
        warned = tuple(text for text in record.warnings if text not in implied)
        parts.append(Part(name, chapter.title, notice, warned, appendix=chapter.appendix))
        variables |= {f"sheets.{n}": sheet_name(n) for n in (*record.tables, *record.exports)}

    warnings = [DRAFT_WARNING] * study.draft + list(inputs.warnings)
    warnings += [warning for part in parts if not part.appendix for warning in part.warnings]
    aside = [text for part in parts for text in part.warnings if text not in warnings]
    flags |= {
        "study.tests": bool(tests.rows),
        "study.tests_failed": bool(tests.strong),
        "study.warnings": bool(warnings),
        "study.appendix_warnings": bool(aside),
        "study.synthetic": bool(synthetic),
        "study.left_out": bool(plan.left_out),
    }
    logo = study.report.logo
    return Document(
        study.valuation_date,
        variables,
        flags,
        exhibits,
        tuple(parts),
        tuple(dict.fromkeys(warnings)),
        passages or {},
        logo.path.as_posix() if logo and logo.path else None,
        tuple(dict.fromkeys([*aside, *implied])),
    )


def _synthetic(study: Study, inputs: Inputs) -> list[str]:
    """The made-up inputs: files marked so, and the panel that a chapter generates."""
    generated = study.groups.synthetic_panel and not {"panel", "groups"} & set(inputs.values)
    return [*inputs.synthetic, *["panel"] * bool(generated)]


def _inputs_behind(plan: Plan) -> dict[str, set[str]]:
    """For each chapter, the inputs that it reads itself or through the chapters it needs."""
    behind: dict[str, set[str]] = {}
    for chapter in plan.chapters:
        inherited = (behind.get(need, set()) for need in chapter.needs)
        behind[chapter.name] = set(chapter.inputs).union(*inherited)
    return behind


def _exhibits(record: Record, synthetic: Sequence[str]) -> dict[str, Figure | PrintedTable]:
    exhibits: dict[str, Figure | PrintedTable] = {}
    for label, item in (record.figures | record.tables).items():
        used = [name for name in synthetic if item["rests_on"] is None or name in item["rests_on"]]
        mark = f"Synthetic {listing(used)}." if used else ""
        caption, note = f"{item['caption']} {mark}".strip(), item.get("note", "")
        if label in record.figures:
            exhibits[label] = Figure(record.chapter, caption, item["alt"], note)
        else:
            cells = item["headers"], item["numeric"], item["printed"]
            exhibits[label] = PrintedTable(
                record.chapter, f"tables/{label}.csv", caption, *cells, note, item["strong"]
            )
    return exhibits
