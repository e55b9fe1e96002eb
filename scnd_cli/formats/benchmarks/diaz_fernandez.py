"""The single-source files of Díaz and Fernández (2002).

Customers and sites, in that order; customer by customer the cost of serving all of its demand
from each site; the demands; the opening costs; the capacities.
"""

from functools import partial
from typing import Any

from scnd_cli.core.options import Options
from scnd_cli.formats.benchmarks.location import length, location_document
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader


def _laid_out(numbers: Numbers) -> bool:
    """Each customer starts a line, where the other formats give each site a line of two."""
    customers, sites = numbers.header(2)
    pairs = sites > 2 and numbers.start_lines(range(2, 2 + 2 * sites, 2))
    return not pairs and numbers.start_lines(range(2, 2 + customers * sites + 1, sites))


def _parse(numbers: Numbers, _: Options) -> dict[str, Any]:
    customers, sites = numbers.header(2)
    demands = 2 + customers * sites
    costs = demands + customers
    return location_document(
        capacity=numbers.values(costs + sites, len(numbers)),
        fixed_cost=numbers.values(costs, costs + sites),
        demand=numbers.values(demands, costs),
        whole_cost=numbers.values(2, demands).reshape(customers, sites).T,
        single_source=True,
    )


READER = Reader(
    "Díaz and Fernández's single-source files",
    partial(length, sites_first=False),
    _laid_out,
    _parse,
)
