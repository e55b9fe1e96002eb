"""The single-source files of Holmberg, Rönnqvist and Yuan (1999), and of Yang, Chu and Chen (2012).

Sites and customers; a capacity and an opening cost per site; the demands; then site by site the
cost of serving all of each customer's demand.
"""

from typing import Any

from scnd_cli.core.options import Options
from scnd_cli.formats.benchmarks.location import length, location_document
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader


def _laid_out(numbers: Numbers) -> bool:
    """Rows of costs start lines; and unlike in OR-Library, the first demand has company."""
    sites, customers = numbers.header(2)
    demands = 2 + 2 * sites
    alone = customers > 1 and numbers.start_lines([demands + 1])
    return not alone and numbers.start_lines(range(demands, len(numbers), customers))


def _parse(numbers: Numbers, _: Options) -> dict[str, Any]:
    sites, customers = numbers.header(2)
    demands = 2 + 2 * sites
    return location_document(
        capacity=numbers.values(2, demands, 2),
        fixed_cost=numbers.values(3, demands, 2),
        demand=numbers.values(demands, demands + customers),
        whole_cost=numbers.values(demands + customers, len(numbers)).reshape(sites, customers),
        single_source=True,
    )


READER = Reader("Holmberg's and Yang's single-source files", length, _laid_out, _parse)
