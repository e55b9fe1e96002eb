"""Filters: what `where` may ask of a value, in a table, a figure or a change of rows."""

from typing import Any

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.options import listed
from scnd_cli.core.tables import number_or_nan
from scnd_cli.experiment.titles import spell


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def check_filter(wanted: Any, place: str = "where") -> None:
    if isinstance(wanted, dict):
        is_range = wanted.keys() <= {"min", "max"} and all(map(is_number, wanted.values()))
        if not (is_range or (wanted.keys() == {"not"} and not isinstance(wanted["not"], dict))):
            fix = "Give a value, a list of values, {not: VALUE} or {min: 0, max: 10}."
            raise bad_input(f"{show(wanted)} is not a filter", fix, place)


def passes(value: Any, wanted: Any) -> bool:
    if isinstance(wanted, dict) and "not" in wanted:
        return not passes(value, wanted["not"])
    if isinstance(wanted, dict):
        return is_number(value) and wanted.get("min", value) <= value <= wanted.get("max", value)
    return any(alike(value, one) for one in listed(wanted))


def alike(value: object, wanted: object) -> bool:
    """Whether a value is the one asked for: as text, or as numbers, so that 1 is 1.0."""
    if isinstance(value, bool):
        return spell(value) == spell(wanted).lower()
    if isinstance(value, int | float) and not isinstance(wanted, bool):
        return value == number_or_nan(spell(wanted))
    return spell(value) == spell(wanted)
