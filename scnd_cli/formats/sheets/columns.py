"""The choice of a list's columns: by the mapping, by our own names, and by the usual words."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from scnd_cli.core.errors import DataWarning, Fault, Note, show
from scnd_cli.core.ignored_costs import ignored_cost, names_a_cost
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.formats.sheets.cells import Row, Sheet, cell_at, is_blank, quote, text_of
from scnd_cli.formats.sheets.headings import named_columns, near_match, usual_columns
from scnd_cli.formats.sheets.reading import Reading

BY_MAPPING = "Or say what is where in a mapping, which `scnd import` drafts."
_MOST_LISTED = 20
# What a heading is called in the problems that have it, to say where an ignored cost would count.
_COSTS = TableSchema(
    "sites",
    tuple(map(NumberColumn, ("fixed_cost", "opening_cost", "closing_cost", "unit_cost"))),
)


@dataclass(frozen=True)
class MappedColumns:
    """What a mapping has said of a header."""

    positions: Mapping[str, int] = field(default_factory=dict)
    supplied: Collection[str] = ()  # The columns that come from elsewhere.
    spent: Collection[int] = ()  # The headings that it ignores.
    scaled: Collection[str] = ()  # The columns with a factor.
    is_given: bool = False


class ColumnChoice:
    """The position of each column in a header, with the faults of that header."""

    def __init__(
        self, sheet: Sheet, header: Row, schema: TableSchema, mapped: MappedColumns
    ) -> None:
        self._sheet, self._header, self._schema, self._mapped = sheet, header, schema, mapped
        settled, taken = {*mapped.positions, *mapped.supplied}, {*mapped.positions.values()}
        taken.update(mapped.spent)
        own = {
            name: free
            for name, found in named_columns(header[1], schema).items()
            if name not in settled and (free := [at for at in found if at not in taken])
        }
        taken.update(*own.values())
        usual = usual_columns(header[1], schema, settled | own.keys(), taken)
        remarks = {c.name for c in schema.columns if isinstance(c, TextColumn) and not c.hashed}
        usual = {n: at for n, at in usual.items() if len(at) == 1 or n not in {"name", *remarks}}
        self._own, self._usual, self._taken = own, usual, taken.union(*usual.values())
        self.positions = {name: found[0] for name, found in (own | usual).items()}
        self.positions |= mapped.positions
        present = {*self.positions, *mapped.supplied}
        self._absent = [column for column in schema.columns if column.name not in present]

    def _heading(self, position: int) -> str:
        return text_of(cell_at(self._header[1], position)) or ""

    def _extra(self) -> dict[int, str | None]:
        """The headings that are not read, each with the absent column that it may stand for."""
        absent = [one.name for one in self._absent if getattr(one, "hashed", True)]
        extra = (at for at in range(len(self._header[1])) if at not in self._taken)
        return {at: near_match(self._heading(at), absent) for at in extra if self._heading(at)}

    def faults(self) -> list[Fault]:
        sheet, (number, cells) = self._sheet, self._header
        faults = [
            sheet.repeated_column(name, found[0], found[1], number)
            for name, found in self._own.items()
            if len(found) > 1
        ]
        for name, found in self._usual.items():
            if len(found) > 1:
                problem = f"{' and '.join(quote(cells[at]) for at in found)} may each be {name}"
                fix = f"Which is it? Rename that one to {name}. {BY_MAPPING}"
                faults.append(sheet.fault(problem, fix, f"row {number}"))
        for name in (column.name for column in self._absent if column.required):
            near = next((at for at, like in self._extra().items() if like == name), None)
            fix = f"Rename its heading to {name}, or add it."
            if near is not None:
                fix = f"Rename {quote(cells[near])} if that is it."
            listed = ", ".join(quote(cell) for cell in cells[:_MOST_LISTED] if not is_blank(cell))
            problem = f"the column {show(name)} is not among {listed}"
            faults.append(sheet.fault(problem, f"{fix} {BY_MAPPING}", f"row {number}"))
        return faults

    def report(self, reading: Reading) -> None:
        """Say what was taken for what, and what is left out."""
        title = self._sheet.title
        taken = [
            f"{show(self._heading(at[0]))} as {n}" for n, at in self._usual.items() if not at[1:]
        ]
        if taken:
            reading.warn(Note(f"{title}: reading {', '.join(taken)}"))
        reading.used.update((title, at) for at in self._taken)
        for column in self._schema.columns:
            unscaled = column.name in self.positions and column.name not in self._mapped.scaled
            if isinstance(column, NumberColumn) and unscaled:
                reading.take_unit(title, self._heading(self.positions[column.name]), column.name)
        others = []
        for position, like in self._extra().items():
            if warning := self._warning(position, like, reading):
                reading.unused.setdefault((title, position), type(warning)(f"{title}: {warning}"))
            elif not like and not self._mapped.is_given:
                others.append(show(self._heading(position)))
        if others:
            listed = ", ".join(others[:_MOST_LISTED])
            reading.warn(f"{title}: ignoring the extra column{'s' * (len(others) > 1)} {listed}")

    def _warning(self, position: int, like: str | None, reading: Reading) -> str:
        heading, table = self._heading(position), self._schema.name
        column = next((one for one in self._absent if one.name == like), None)
        costly = reading.problem is not None and names_a_cost(heading, table)
        ours = next(iter(usual_columns([heading], _COSTS, (), ())), "")
        if reading.problem and costly and (column is None or ours not in ("", like)):
            if any(one.name == ours for one in self._schema.columns):
                text = f"column {show(heading)} is ignored, as another column is {ours}"
                return DataWarning(f"{text}. A mapping can `add` them up")
            return ignored_cost(reading.problem, table, heading, ours)
        if column is None or column.required or (reading.problem is None and names_a_cost(heading)):
            return ""
        text = f"column {show(heading)} is ignored. Did you mean {like!r}?"
        if isinstance(column, NumberColumn) or column.choices:
            return DataWarning(text)
        return "" if self._mapped.is_given else text
