"""A finished results table, with its exact numbers and the names of its fields."""

from dataclasses import dataclass, field

from scnd_cli.experiment.planning.table_spec import TableSpec

Key = tuple[str, ...]  # The values that name a row, or a group of columns.
ColumnKey = tuple[str, str]  # A group of runs, and the value shown for it.


@dataclass(frozen=True)
class Cell:
    """One cell of a results table."""

    value: float | str | None = None  # For programs.
    text: str = ""  # For people, with the remark.
    remark: str = ""  # What the value alone would hide.
    percent: bool = False
    bold: bool = False
    competes: bool = False  # It would be bold if it were as good as the best of its row.
    unit_of: str = ""  # The value whose unit it has, if it is a change in one or an estimate.

    @property
    def bare(self) -> str:
        """The text without the remark."""
        return "" if self.text == self.remark else self.text.removesuffix(f" ({self.remark})")

    @classmethod
    def of(
        cls, value: float | str, text: str, remark: str = "", *, percent: bool = False
    ) -> "Cell":
        return cls(value, f"{text} ({remark})" if remark else text, remark, percent)


Cells = dict[ColumnKey, Cell]  # Those of one row.


@dataclass(frozen=True)
class Grid:
    """A results table: rows of cells under their keys, with headings, a footer and notes."""

    name: str
    row_fields: list[str]
    columns: list[ColumnKey]
    rows: list[tuple[Key, list[Cell]]]
    footer: list[tuple[Key, list[Cell]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    spec: TableSpec | None = None
    units: dict[str, str] = field(default_factory=dict)  # See `Selection.units`.
    group_keys: dict[str, dict[str, str]] = field(default_factory=dict)  # Their fields' values.
    averages: dict[Key, tuple[Key, list[Cell]]] = field(default_factory=dict)  # Of `average_by`.

    @property
    def all_rows(self) -> list[tuple[Key, list[Cell]]]:
        return [*self.rows, *self.averages.values(), *self.footer]

    @property
    def headings(self) -> list[str]:
        return [*self.row_fields, *(f"{group} {value}".strip() for group, value in self.columns)]

    def remarks(self, cells: list[Cell]) -> str:
        """The remarks of one row in one text, for formats whose cells hold bare numbers."""
        named = zip(self.columns, cells, strict=True)
        return " | ".join(
            f"{' '.join(c).strip()}: {cell.remark}" for c, cell in named if cell.remark
        )
