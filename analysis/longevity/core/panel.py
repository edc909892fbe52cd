"""Individual histories."""

from dataclasses import dataclass

from longevity.core.arrays import Bools, Ints


@dataclass(frozen=True, eq=False)
class Panel:
    """A row for each person and year, with the age at the start of that year.

    `person` numbers the people from 0, `sex` holds positions in `SEXES`, and `group` positions
    in `group_names`. The columns may be of any integer type.
    """

    person: Ints
    year: Ints
    age: Ints
    sex: Ints
    died: Bools
    group: Ints
    group_names: tuple[str, ...]
