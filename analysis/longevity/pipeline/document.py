"""From a study and its chapters' records to the content of the report."""

from __future__ import annotations

from collections.abc import Sequence

import longevity
from longevity.exhibits.formats import listing, long_date
from longevity.pipeline.declaration import Plan, declared
from longevity.pipeline.record import Record
from longevity.publish.content import Document, Figure, Part, PrintedTable
from longevity.study.inputs import Inputs
from longevity.study.schema import Study

DRAFT_WARNING = (
    "This is a draft: its simulations were cut short, and its figures are not fit for filing."
)


def assemble(
    study: Study, run_id: str, inputs: Inputs, plan: Plan, records: Sequence[Record]
) -> Document:
    """Everything that the report's sources refer to."""
    by_name = {record.chapter: record for record in records}
    behind = _inputs_behind(plan)
    variables = {
        "study.title": study.title,
        "study.version": study.version,
        "study.valuation_date": long_date(study.valuation_date),
        "study.year": str(study.year),
        "study.currency": study.currency,
        "study.seed": str(study.seed),
        "study.run_id": run_id,
        "study.software": longevity.__version__,
    }
    flags = {"study.draft": study.draft}
    flags |= {f"inputs.{name}": True for name in inputs.values}
    synthetic = list(inputs.synthetic)
    if getattr(study.groups, "synthetic_panel", None) and "panel" not in inputs.values:
        synthetic.append("panel")
    flags |= {f"synthetic.{name}": True for name in synthetic}
    exhibits: dict[str, Figure | PrintedTable] = {}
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
        parts.append(Part(name, chapter.title, notice, tuple(record.warnings)))
    warnings = [DRAFT_WARNING] * study.draft + list(inputs.warnings)
    warnings += [warning for part in parts for warning in part.warnings]
    return Document(
        study.valuation_date,
        variables,
        flags,
        exhibits,
        tuple(parts),
        tuple(dict.fromkeys(warnings)),
    )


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
        caption = item["caption"] + (f" Synthetic {listing(used)}." if used else "")
        if label in record.figures:
            exhibits[label] = Figure(record.chapter, caption, item["alt"])
        else:
            exhibits[label] = PrintedTable(
                record.chapter,
                caption,
                item["headers"],
                item["numeric"],
                item["printed"],
                item["note"],
            )
    return exhibits
