"""The uncapacitated location files of UflLib, in its simple format.

`FILE:` and a name; sites, customers and 0; then for each site its number, its opening cost and the
cost of serving each customer. Kochetov and Ivanenko give a missing lane a large cost. It is kept.
"""

from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.options import Options
from scnd_cli.formats.benchmarks.location import unit_cost_document
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader

KEYWORDS = ("FILE",)


def _header_start(numbers: Numbers) -> int:
    titled = numbers.words and numbers.words[0].startswith(KEYWORDS)
    return numbers.widths[0] if titled else 0


def _length(numbers: Numbers) -> int:
    start = _header_start(numbers)
    sites, customers = numbers.header(2, start)
    if numbers.values(start + 2, start + 3).any():
        problem = f"{show(numbers.words[start + 2])} stands where the header ends in 0"
        raise numbers.fault(start + 2, problem, "Check the format: ufllib has no capacities.")
    return start + 3 + sites * (2 + customers)


def _parse(numbers: Numbers, _: Options) -> dict[str, Any]:
    start = _header_start(numbers)
    sites, customers = numbers.header(2, start)
    rows = numbers.values(start + 3, len(numbers)).reshape(sites, 2 + customers)
    for site in np.flatnonzero(rows[:, 0] != np.arange(1, sites + 1)).tolist():
        position = start + 3 + site * (2 + customers)
        problem = f"{show(numbers.words[position])} stands where site {site + 1} should begin"
        fix = f"Give each site its number, its opening cost and {customers} costs of service."
        raise numbers.fault(position, problem, fix)
    numbers.warn_if_cut()
    return unit_cost_document(
        capacity=np.full(sites, np.nan),
        fixed_cost=rows[:, 1],
        demand=np.ones(customers),
        unit_cost=rows[:, 2:],
    )


READER = Reader("UflLib's uncapacitated files", _length, lambda _: True, _parse)
