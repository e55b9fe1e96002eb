"""The sizes above which input is refused at once, since it is more often a slip than meant."""

import math
import os
from dataclasses import dataclass

from scnd_cli.core.errors import Fault, TooLarge, bad_input, show

MEGABYTE = 2**20


@dataclass(frozen=True)
class InputLimit:
    """A limit on the size of an input."""

    variable: str  # The environment variable that moves it.
    default: int
    unit: str

    @property
    def value(self) -> float:
        text = os.environ.get(self.variable) or str(self.default)
        try:
            if (value := float(text)) > 0:
                return value
        except ValueError:
            pass
        fix = f"Set it to a number of {self.unit}, such as {self.default}."
        raise bad_input(f"{show(text)} is not valid", fix, self.variable)

    def check(self, amount: float, subject: str, place: str = "") -> None:
        """`subject` leads up to the amount, as in "the grid has"."""
        if amount > self.value:
            needed = math.ceil(amount)
            problem = f"{subject} {needed:,} {self.unit}, and the limit is {self.value:,.12g}"
            fix = f"To raise it, set the environment variable {self.variable} to {needed} or more."
            raise TooLarge(Fault(problem, fix, place))

    def check_product(self, /, **counts: int) -> None:
        """Check the product of some counts, which the error lists by their names."""
        named = enumerate(counts.items())
        *first, last = (f"{n:,} {name}" for at, (name, n) in named if at < 2 or n != 1)
        self.check(math.prod(counts.values()), f"{', '.join(first)} and {last} make")


CONFIG_SIZE = InputLimit("SCND_MAX_CONFIG_MB", 1, "MB")
CONFIG_DEPTH = InputLimit("SCND_MAX_CONFIG_LEVELS", 32, "levels")
RUNS = InputLimit("SCND_MAX_RUNS", 1_000_000, "runs")
INSTANCE_SIZE = InputLimit("SCND_MAX_INSTANCE_MB", 1024, "MB")
PAIRS = InputLimit("SCND_MAX_PAIRS", 100_000_000, "site-customer pairs")
PLACES = InputLimit("SCND_MAX_PLACES", 100_000, "places of one kind")  # Beyond that on pairs.
GENERATED_ROWS = InputLimit("SCND_MAX_GENERATED_ROWS", 5_000_000, "rows of a table")
ARCHIVE_SIZE = InputLimit("SCND_MAX_ARCHIVE_MB", 10_240, "MB")
