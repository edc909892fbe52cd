"""A user's own model, from the plain data of a dict or a YAML file."""

from collections.abc import Mapping
from typing import Any

from longevity.core.errors import InputError
from longevity.models.specification import AgeFactor, Constraint, Specification

_NUMBER = (int, float)
_LIST = (list, tuple)
_KINDS = {
    str: "text",
    bool: "true or false",
    int: "a whole number",
    _NUMBER: "a number",
    _LIST: "a list",
    Mapping: "a mapping",
}


def own_model(data: object) -> Specification:
    """The specification that `data` describes; an error names the first key that is wrong."""
    fields = _fields(
        data,
        "A model",
        name=str,
        link=str,
        age_term=bool,
        periods=_LIST,
        cohort=object,
        constraints=_LIST,
        last_cohort=int,
    )
    fields["periods"] = tuple(_factor(item) for item in fields.get("periods", ()))
    fields["constraints"] = tuple(_constraint(item) for item in fields.get("constraints", ()))
    if "cohort" in fields:
        fields["cohort"] = _factor(fields["cohort"])
    return Specification(**{"name": "own", **fields})


def _factor(data: object) -> AgeFactor:
    data = {"shape": data} if isinstance(data, str) else data
    fields = _fields(data, "An age factor", shape=str, pivot=_NUMBER, points=Mapping)
    if "points" in fields:
        try:
            points = sorted((float(age), float(value)) for age, value in fields["points"].items())
        except (TypeError, ValueError):
            raise InputError("The points of an age factor map ages to numbers.") from None
        fields = {"shape": "given", **fields, "points": tuple(points)}
    return AgeFactor(**fields)


def _constraint(data: object) -> Constraint:
    data = {"on": data} if isinstance(data, str) else data
    fields = _fields(data, "A constraint", on=str, power=int, value=_NUMBER, at=str)
    if "on" not in fields:
        raise InputError("A constraint must say which parameter it is on, such as 'on: gamma'.")
    return Constraint(**fields)


def _fields(data: object, what: str, **kinds: Any) -> dict[str, Any]:
    """The entries of a mapping that are not None, each checked to be of its kind."""
    keys = ", ".join(kinds)
    if not isinstance(data, Mapping):
        raise InputError(f"{what} is a name, or a mapping with the keys {keys}; not {data!r}.")
    fields = {key: value for key, value in data.items() if value is not None}
    for key, value in fields.items():
        if key not in kinds:
            raise InputError(f"{what} has no key {key!r}. Its keys are: {keys}.")
        kind = kinds[key]
        if not isinstance(value, kind) or (isinstance(value, bool) and kind in (int, _NUMBER)):
            raise InputError(f"{what} takes {_KINDS[kind]} for {key}, not {value!r}.")
    return fields
