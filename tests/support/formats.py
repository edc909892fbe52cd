"""Defaults that depend on the format: the real ones, and some that a test adds."""

from longevity.study import fields
from longevity.study.schema import Study
from longevity.study.settings.base import format_defaults

MADE_UP = {
    ("currency",): "DKK",
    ("population", "degree"): 7,
    ("population", "year_weights"): {2001: 0.5},
    ("capital", "curve_shift"): 0.01,
    ("valuation", "regime"): "uk",
}


def give_default(monkeypatch, keys, value):
    """Give a setting this default in format 2."""
    field = fields.section_in(fields.type_at(Study, keys[:-1])).model_fields[keys[-1]]
    extra = (field.json_schema_extra or {}) | {"defaults": {1: field.default, 2: value}}
    monkeypatch.setattr(field, "json_schema_extra", extra)


def make_up_defaults(monkeypatch):
    for keys, value in MADE_UP.items():
        give_default(monkeypatch, keys, value)


def declared():
    """The keys of every setting in a section whose default depends on the format."""
    found = {}
    for name in fields.dotted_names(Study):
        *parents, last = name.split(".")
        field = fields.section_in(fields.type_at(Study, parents)).model_fields[last]
        if defaults := format_defaults(field):
            found[*parents, last] = defaults
    return found
