"""Published costs of public instances, found by an instance's content."""

import csv
from dataclasses import dataclass
from functools import cache

from scnd_cli.core.bundled import bundled


@dataclass(frozen=True)
class Published:
    """The best published cost of a public instance."""

    value: float
    optimal: bool
    precision: float  # How far rounding may have moved the value.


@cache
def published_values() -> dict[str, Published]:
    """By instance hash."""
    with (bundled("instances") / "reference.csv").open(encoding="utf-8", newline="") as file:
        return {
            row["instance_hash"]: Published(
                float(row["value"]), row["status"] == "optimal", float(row["precision"])
            )
            for row in csv.DictReader(file)
        }
