"""Published costs of public instances, found by an instance's content."""

import csv
from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from scnd_cli.core.bundled import bundled
from scnd_cli.core.run import exceeds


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
