"""The state that is shared while the tables of one instance or solution are read."""

from dataclasses import dataclass, field

from scnd_cli.core.errors import DataWarning, Warn, show
from scnd_cli.core.problem import Problem
from scnd_cli.core.roles import Flows
from scnd_cli.core.tables import Table
from scnd_cli.formats.sheets.catalogue import Catalogue
from scnd_cli.formats.sheets.headings import parse_heading
from scnd_cli.formats.sheets.settings import Settings

_Column = tuple[str, int]  # A sheet's title, and a position in it.
_COMPARED = {"period": "periods", "quantity": "units", "currency": "currencies"}
_TIMES = ("time", "due", "lead_time")


@dataclass
class Reading:
    """The sheets, settings and tables so far. Without a `problem`, the tables are a solution's.

    Some warnings wait for `finish`, as another table may yet use a column that one leaves out.
    """

    catalogue: Catalogue
    settings: Settings
    warn: Warn
    problem: Problem | None = None
    members: dict[str, Table] = field(default_factory=dict)  # The tables that list IDs.
    used: set[_Column] = field(default_factory=set)
    unused: dict[_Column, str] = field(default_factory=dict)  # With the warning for each.
    _units: dict[str, dict[str, str]] = field(default_factory=dict)  # A heading by kind and unit.

    @property
    def ids(self) -> dict[str, tuple[str, ...]]:
        return {name: table.text("id").labels for name, table in self.members.items()}

    @property
    def flows(self) -> list[Flows]:
        if self.problem is None:
            return []
        tables = {schema.name for schema in self.problem.solution_tables}
        return [flows for flows in self.problem.roles.flows if flows.table in tables]

    def take_unit(self, title: str, heading: str, column: str) -> None:
        """Remember the unit in the heading of a column whose numbers are taken as they stand."""
        units = parse_heading(heading).units
        if factor := units.get("multiple"):
            problem = f"column {show(heading)} seems to count in {int(factor):,}s"
            fix = f"In a mapping, give {column} `factor: {factor}`"
            self.warn(DataWarning(f"{title}: {problem}, but is read as it stands. {fix}"))
        for kind in _COMPARED.keys() & units.keys():
            if units[kind] != "unit" and column not in _TIMES:
                self._units.setdefault(kind, {}).setdefault(
                    units[kind], f"{show(heading)} in {title}"
                )

    def finish(self) -> None:
        for column, warning in self.unused.items():
            if column not in self.used:
                self.warn(warning)
        for kind, plural in _COMPARED.items():
            if len(headings := self._units.get(kind, {})) > 1:
                problem = f"{' and '.join(headings.values())} are in different {plural}"
                fix = "In a mapping, give one of them a `factor`"
                self.warn(DataWarning(f"{problem}, but are read as they stand. {fix}"))
