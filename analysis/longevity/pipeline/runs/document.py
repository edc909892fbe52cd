"""From a study and its chapters' records to the content of the report."""

from __future__ import annotations

from collections.abc import Sequence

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
_IN_SUMMARY = {"summary-capital": "capital-methods"}
"""Exhibits that the summary shows again, under a label of its own."""


def assemble(
    study: Study, run_id: str, inputs: Inputs, plan: Plan, records: Sequence[Record]
) -> Document:
    """Everything that the report's sources refer to. The study's paths are those in the run."""
    by_name = {record.chapter: record for record in records}
    behind, synthetic = _inputs_behind(plan), _synthetic(study, inputs)
    variables = study_parts.variables(study, run_id) | {
        "study.synthetic": listing(synthetic),
        "study.left_out": listing(f"“{declared()[name].title}”" for name in plan.left_out),
    }
    flags = study_parts.flags(study) | {f"inputs.{name}": True for name in inputs.values}
    flags |= {f"synthetic.{name}": True for name in synthetic}
    exhibits: dict[str, Figure | PrintedTable] = dict(study_parts.tables(study, inputs.values))
    parts = []
    for name, chapter in declared().items():
        if name not in by_name:
            parts.append(Part(name, chapter.title, left_out=plan.left_out[name]))
            continue
        record = by_name[name]
        texts = {key: result["text"] for key, result in record.results.items()} | record.phrases
        variables |= {f"{name}.{key}": text for key, text in texts.items()}
        flags |= {f"chapters.{name}": True} | {f"{name}.{k}": v for k, v in record.flags.items()}
        made_up = [source for source in synthetic if source in behind[name]]
        exhibits |= _exhibits(record, made_up)
        notice = f"This chapter uses synthetic data: the {listing(made_up)}." if made_up else ""
        warned = tuple(record.warnings)
        parts.append(Part(name, chapter.title, notice, warned, appendix=chapter.appendix))
        variables |= {f"sheets.{n}": sheet_name(n) for n in (*record.tables, *record.exports)}
    exhibits |= {
        again: exhibits[label] for again, label in _IN_SUMMARY.items() if label in exhibits
    }

    warnings = [DRAFT_WARNING] * study.draft + list(inputs.warnings)
    warnings += [warning for part in parts for warning in part.warnings]
    flags |= {
        "study.warnings": bool(warnings),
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
        study.report.passages(),
        logo.path.as_posix() if logo and logo.path else None,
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
        caption = " ".join(filter(None, [item["caption"], item.get("note"), mark]))
        if label in record.figures:
            exhibits[label] = Figure(record.chapter, caption, item["alt"])
        else:
            cells = item["headers"], item["numeric"], item["printed"]
            exhibits[label] = PrintedTable(
                record.chapter, f"tables/{label}.csv", caption, *cells, strong=item["strong"]
            )
    return exhibits
