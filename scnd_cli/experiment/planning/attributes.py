"""What describes an instance in tables and decides no run: its attributes and its sizes."""

import re
from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import AfterValidator

from scnd_cli.core.errors import bad_input, show
from scnd_cli.core.tables import Table

_NUMBER = re.compile(r"-?[0-9]{1,15}(\.[0-9]+)?")


def _checked(given: Any) -> Any:
    if isinstance(given, dict) and list(given) == ["pattern"] and isinstance(given["pattern"], str):
        try:
            re.compile(given["pattern"])
        except re.error as error:
            raise ValueError(f"Correct the regular expression: {error}") from None
    elif not isinstance(given, str | int | float):
        raise ValueError("Give a name, a number, or {pattern: REGEX} to cut it from the file name")
    return given


Attribute = Annotated[Any, AfterValidator(_checked)]


def attributes_of(given: Mapping[str, Any], name: str) -> dict[str, Any]:
    """An entry's attributes, with each pattern replaced by what it cuts from the name."""
    return {
        key: _cut(value["pattern"], name, key) if isinstance(value, dict) else value
        for key, value in given.items()
    }


def _cut(pattern: str, name: str, key: str) -> str | float:
    found = re.search(pattern, name)
    if not found or (text := found[min(1, found.re.groups)]) is None:
        fix = "Correct the pattern, or give that instance an entry of its own."
        raise bad_input(f"{show(pattern)} is not found in {show(name)}", fix, f"attributes.{key}")
    if number := _NUMBER.fullmatch(text):
        return float(text) if number[1] else int(text)
    return text


def sizes_of(tables: Mapping[str, Table]) -> dict[str, int]:
    """The number of rows of each table, and the number of periods if demand has any."""
    demand = tables.get("demand", Table({}))
    numbered = "period" in demand and "periods" not in tables
    periods = {"periods": int(demand.numbers("period", 1).max())} if numbered else {}
    return periods | {name: len(table) for name, table in tables.items()}
