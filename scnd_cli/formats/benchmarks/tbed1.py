"""The capacitated location files of Avella and Boccia (2009), known as TBED1.

Sites and customers; the demands; the capacities; the opening costs; then site by site the cost of
serving one unit to each customer. Demand may be split, and the set is also solved single-source.
"""

from typing import Any

from scnd_cli.core.options import Options
from scnd_cli.formats.benchmarks.location import length, unit_cost_document
from scnd_cli.formats.benchmarks.numbers import Numbers, Reader


def _part_starts(numbers: Numbers) -> list[int]:
    """Where the demands, the capacities, the opening costs and the costs per unit begin."""
    sites, customers = numbers.header(2)
    return [2, 2 + customers, 2 + customers + sites, 2 + customers + 2 * sites]


def _laid_out(numbers: Numbers) -> bool:
    """The parts stand between blank lines, as published, or the first three fill a line each."""
    sites, customers = numbers.header(2)
    as_paragraphs = numbers.paragraph_starts()[:4] == _part_starts(numbers)
    return as_paragraphs or numbers.widths[:4] == [2, customers, sites, sites]


def _parse(numbers: Numbers, _: Options) -> dict[str, Any]:
    demands, capacities, opening, costs = _part_starts(numbers)
    numbers.warn_if_cut()
    return unit_cost_document(
        demand=numbers.values(demands, capacities),
        capacity=numbers.values(capacities, opening),
        fixed_cost=numbers.values(opening, costs),
        unit_cost=numbers.values(costs, len(numbers)).reshape(numbers.header(2)),
    )


READER = Reader("Avella and Boccia's TBED1", length, _laid_out, _parse)
