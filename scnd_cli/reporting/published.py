"""Published costs of public instances, found by an instance's content or its file's checksum."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from typing import Any

from scnd_cli.core.bundled import bundled
from scnd_cli.core.run import exceeds
from scnd_cli.experiment.titles import spell
from scnd_cli.formats.downloads.catalogue import published_names

_FORMATS = {"yang": "holmberg", "tuzun": "prodhon", "tscflp_fernandes": "tscflp"}  # Else the set's.


@dataclass(frozen=True)
class Published:
    """The best published cost of a public instance."""

    value: float
    optimal: bool
    precision: float  # How far rounding may have moved the value.

    def is_matched_by(self, cost: float) -> bool:
        return not exceeds(cost, self.value + self.precision)

    def is_improved_by(self, cost: float) -> bool:
        return exceeds(self.value - self.precision, cost)


def as_printed(cost: float) -> Published:
    """A cost of which only the digits are known: it may be off by half of the last one."""
    decimals = -min(0, int(Decimal(repr(cost)).normalize().as_tuple().exponent))
    return Published(cost, False, 0.5 * 10.0**-decimals)


def _published(row: dict[str, str]) -> Published:
    return Published(float(row["value"]), row["status"] == "optimal", float(row["precision"]))


@cache
def _rows() -> list[dict[str, str]]:
    with (bundled("instances") / "reference.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


@cache
def published_values() -> dict[str, Published]:
    """By instance hash."""
    return {row["instance_hash"]: _published(row) for row in _rows() if row["instance_hash"]}


def published_for_file(
    checksum: str, file_format: str | None, settings: Mapping[str, Any]
) -> Published | None:
    """The value of a public file whose instance hash is not listed, if it is read as published."""
    names = published_names(checksum)
    given = {f"{key}={spell(value)}" for key, value in settings.items()}
    if any(name.startswith("tbed1/") for name in names):
        given.discard("single_source=false")  # Its default, which a sweep spells out.
    for row in _rows():
        if not row["instance_hash"] and f"{row['set']}/{row['file']}" in names:
            own = _FORMATS.get(row["set"], row["set"])
            if file_format in (None, own) and given == set(row["settings"].split()):
                return _published(row)
    return None
