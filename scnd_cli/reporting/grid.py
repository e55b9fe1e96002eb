"""A finished results table, in the form that every output format receives."""

from dataclasses import dataclass, field
from itertools import groupby

Key = tuple[str, ...]


@dataclass(frozen=True)
class Cell:
    """One cell of a results table."""

    value: float | str | None = None  # For programs.
    text: str = ""  # For people, with the remark.
    remark: str = ""  # What the value alone would hide.
    percent: bool = False
    bold: bool = False

    @classmethod
    def of(
        cls, value: float | str, text: str, remark: str = "", *, percent: bool = False
    ) -> "Cell":
        return cls(value, f"{text} ({remark})" if remark else text, remark, percent)


@dataclass(frozen=True)
class Grid:
    """A results table: rows of cells under their keys, with headings, a footer and notes."""

    name: str
    row_fields: list[str]
    columns: list[tuple[str, str]]  # A group of runs, and the value shown for it.
    rows: list[tuple[Key, list[Cell]]]
    footer: list[tuple[Key, list[Cell]]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def all_rows(self) -> list[tuple[Key, list[Cell]]]:
        return self.rows + self.footer

    @property
    def headings(self) -> list[str]:
        return [*self.row_fields, *(f"{group} {value}".strip() for group, value in self.columns)]

    @property
    def groups(self) -> list[tuple[str, int]]:
        """Each group of columns with its width, or nothing if no group has a name."""
        names = [group for group, _ in self.columns]
        return [(name, len(list(own))) for name, own in groupby(names)] if any(names) else []

    def remarks(self, cells: list[Cell]) -> str:
        """Those of one row, for formats whose cells hold bare numbers."""
        named = zip(self.columns, cells, strict=True)
        return " | ".join(
            f"{' '.join(c).strip()}: {cell.remark}" for c, cell in named if cell.remark
        )
