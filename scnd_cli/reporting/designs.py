"""A run's design, which is its open facilities, and how two designs differ."""

from collections import Counter
from dataclasses import dataclass

from scnd_cli.core.registry import find_problem, problem_names
from scnd_cli.core.roles import Places, Roles
from scnd_cli.core.tables import Rows, natural_order
from scnd_cli.experiment.titles import spell
from scnd_cli.reporting.grid import Cell, Cells
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.values import comma_list

_MOST_NAMED = 6
_Place = tuple[Places, str]  # Its kind and ID.


@dataclass(frozen=True)
class Facility:
    """An open site or supplier, as the table shows it."""

    name: str  # Its ID if it has no name, or shares it.
    configuration: str  # Its levels and periods.

    def __str__(self) -> str:
        return f"{self.name} ({self.configuration})" if self.configuration else self.name


def roles_of(result: Result) -> Roles:
    """The roles of a run's problem, or the default ones if its plug-in is not loaded."""
    problem = result.run.problem
    return find_problem(problem).roles if problem in problem_names() else Roles()


def design_of(result: Result) -> dict[_Place, Facility] | None:
    """The open facilities, from the checker's rows of them. None if it gives none."""
    roles, stats = roles_of(result), result.run.stats
    listed = [kind for kind in roles.facilities if isinstance(stats.get(kind.design), list)]
    if result.run.objective is None or not listed or listed[0] != roles.facilities[0]:
        return None
    rows: dict[_Place, Rows] = {}
    for kind in listed:
        for row in stats[kind.design]:
            if isinstance(row, dict) and kind.noun in row:
                rows.setdefault((kind, spell(row[kind.noun])), []).append(row)
    uses = Counter((kind, own[0].get("name")) for (kind, _), own in rows.items())
    design = {}
    for (kind, label), own in rows.items():
        name = own[0].get("name")
        called = f"{kind.noun} " * (kind != listed[0])
        called += spell(name) if name and uses[kind, name] == 1 else label
        design[kind, label] = Facility(called, _configuration(own, roles.periods.column))
    return design


def _configuration(rows: Rows, period: str) -> str:
    """A facility's levels and periods, such as "small, period 1+2; large, period 3"."""
    periods: dict[str, list[str]] = {}
    for row in sorted(rows, key=lambda row: natural_order(f"{row.get(period)} {row.get('level')}")):
        own = periods.setdefault("" if row.get("level") is None else spell(row["level"]), [])
        own += [spell(row[period])] if period in row else []
    parts = ([level, f"{period} {'+'.join(own)}" * bool(own)] for level, own in periods.items())
    return "; ".join(", ".join(filter(None, part)) for part in parts)


def design_cells(result: Result, base: Result | None) -> Cells:
    """The number of open sites, and those that open, close or change against a base."""
    now, before = design_of(result), design_of(base) if base else None
    cells = dict.fromkeys(("open sites", "opens", "closes", "alters"), Cell())
    if now is not None:
        count = sum(kind.echelon == "site" for kind, _ in now)
        cells["open sites"] = Cell(count, f"{count:,}")
    if now is not None and before is not None:
        cells["opens"] = _listed([str(now[place]) for place in now if place not in before])
        cells["closes"] = _listed([str(before[place]) for place in before if place not in now])
        altered = [
            f"{facility.name}: {before[place].configuration} to {facility.configuration}"
            for place, facility in now.items()
            if place in before and before[place].configuration != facility.configuration
        ]
        cells["alters"] = _listed(altered)
    return {("", heading): cell for heading, cell in cells.items()}


def _listed(words: list[str]) -> Cell:
    """A cell of names. Its text has the first few, and its value has all."""
    more = f" and {len(words) - _MOST_NAMED} more" if len(words) > _MOST_NAMED else ""
    return Cell(", ".join(words) or None, comma_list(words[:_MOST_NAMED]) + more)
