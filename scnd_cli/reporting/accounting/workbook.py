"""The workbook of one network: its summary and tables, with number formats that show the units."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from scnd_cli.core.instance import Instance
from scnd_cli.core.tables import Rows
from scnd_cli.experiment.planning.filters import is_number
from scnd_cli.formats.sheets.xlsx_writing import Formatted, OutputSheet
from scnd_cli.reporting.values import objective_unit, printable

_SHARES = re.compile(r"share(_within\..*)?|utilisation|gap|probability")
_KINDS = {
    "currency": re.compile(r"objective|bound|saving|(costs|total)\..*|(.*_)?cost(_.*)?"),
    "distance_unit": re.compile(r"(.*_)?distance(_.*)?|length"),
    "quantity_unit": re.compile(r"quantity(_moved)?|load|capacity|delivered_.*|unmet_demand"),
}
_MEANINGS = {
    "objective": "The whole cost, as the checker prices it",
    "bound": "No network costs less than this",
    "gap": "By how much the cost may be above the least possible",
    "costs.": "A part of the cost",
    "setting.": "Changed from the file",
    "mean_distance": "From site to customer, weighted by quantity",
    "max_distance": "The longest from a site to a customer",
    "share_within.": "Of the demand, served from within this distance",
    "one_off_cost": "Of opening and closing sites, in full",
    "running_cost": "All other costs, in a mean period",
    "total.sites": "The sites' column cost, with closed sites",
    "total.flows": "The flows' column cost",
    "total.other": "The rest of the cost, such as that of unmet demand",
    "total.cost_to_serve": "Of all customers",
    "total.not_allocated": "The rest of the cost, such as that of closing sites",
    "base.": "Of the network that this is set against",
    "saving": "Against the base, on the same data",
    "cost_change": "Against the base, which is on other data: so this is no saving",
    "quantity_moved": "Delivered from another site than in the base",
}


def summary_sheet(
    name: str, summary: Mapping[str, Any], instance: Instance, *, explained: bool
) -> OutputSheet:
    """The sheet of items and values. If `explained`, a third column says what each means."""
    unit = objective_unit(instance)
    rows: list[list[Any]] = [["item", "value", "meaning"]]
    for item, value in summary.items():
        meaning = _MEANINGS.get(item, _MEANINGS.get(item.partition(".")[0] + ".", ""))
        meaning += f", in {unit}" if item == "objective" and unit else ""
        if not item.startswith("setting."):
            [value] = _styled(item.removeprefix("base."), [value], instance.units)
        rows.append([item, value, meaning])
    return OutputSheet(name, rows if explained else [row[:2] for row in rows])


def table_sheets(tables: Mapping[str, Rows], units: Mapping[str, str]) -> Iterator[OutputSheet]:
    """A sheet for each table, with its columns in the order in which the rows first have them."""
    for name, rows in ((name, rows) for name, rows in tables.items() if rows):
        keys = list(dict.fromkeys(key for row in rows for key in row))
        columns = [_styled(key, [_cell(row.get(key)) for row in rows], units) for key in keys]
        yield OutputSheet(name, [keys, *zip(*columns, strict=True)], frozen_columns=1)


def _cell(value: Any) -> Any:
    """A value for a cell. A list becomes one of IDs, whatever a checker has put in it."""
    return list(map(str, value)) if isinstance(value, list | tuple) else value


def _styled(name: str, values: Sequence[Any], units: Mapping[str, str]) -> list[Any]:
    """A column's numbers in one format. Only their look is rounded."""
    sizes = [abs(value) for value in values if is_number(value)]
    if not sizes or name in ("period", "level", "seed"):
        return list(values)
    if _SHARES.fullmatch(name):
        digits = 3 if name == "gap" else 1
        pattern, write = f"0.{'0' * digits}%", f"{{:.{digits}%}}"
    else:
        whole = max(sizes) >= 10_000 or all(float(size).is_integer() for size in sizes)
        digits = 0 if whole else 2 if max(sizes) >= 1 else 6
        unit = next(
            (units.get(kind, "") for kind, own in _KINDS.items() if own.fullmatch(name)), ""
        )
        unit = re.sub(r'["{}\\]', "", printable(f" {unit}")).rstrip()
        pattern = f"#,##0{'.' * bool(digits)}{'0' * digits}" + f'"{unit}"' * bool(unit)
        write = f"{{:,.{digits}f}}{unit}"
    return [Formatted(one, write.format(one), pattern) if is_number(one) else one for one in values]
