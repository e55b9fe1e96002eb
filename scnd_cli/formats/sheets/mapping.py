"""The mapping: which of the user's files, sheets and columns hold a problem's tables."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, model_validator

from scnd_cli.core.errors import Fault, bad_input, gathering, raise_any, show, unknown
from scnd_cli.core.options import Name, Options, line_of, listed
from scnd_cli.core.schema import NumberColumn, TableSchema
from scnd_cli.formats.sheets.cells import text_of

RANGE = re.compile(r"([A-Z]{1,3})?([1-9][0-9]{0,8})?:([A-Z]{1,3})?([1-9][0-9]{0,8})?")
ROW_ORDER = "row order"  # As `by`, where the other sheet has no IDs.
_IGNORE = "ignore"


def _as_cell(value: object) -> object:
    return "" if value is None else text_of(value) if isinstance(value, int | float) else value


CellText = Annotated[str, BeforeValidator(_as_cell)]
Texts = Annotated[list[CellText], BeforeValidator(listed)]


class SheetMapping(Options):
    """Where some rows are: a file or a sheet, a part of it, and a choice among its rows."""

    file: Name = ""
    sheet: Name = ""
    delimiter: str = Field("", pattern=r"^(|space|[^\w\"\r\n])$")
    range: str = Field("", pattern=f"^(|{RANGE.pattern})$")
    transposed: bool = False
    headings: bool = True
    where: dict[str, Texts] = Field(default_factory=dict)
    unless: dict[str, Texts] = Field(default_factory=dict)


class ColumnMapping(SheetMapping):
    """The source of one column. With `by`, it is looked up in the sheet that this names."""

    column: Name = ""
    add: Texts = Field(default_factory=list)
    constant: bool | float | str | None = None
    count_from: int | None = None
    factor: float = 1.0
    prefix: CellText = ""
    values: dict[str, CellText] = Field(default_factory=dict)
    part: int | None = Field(None, ge=1)
    by: Name = ""
    match: Name = ""
    sum: bool = False

    @model_validator(mode="before")
    @classmethod
    def _from_heading(cls, value: Any) -> Any:
        return value if isinstance(value, Mapping | cls) else {"column": value}

    @model_validator(mode="after")
    def _one_source(self) -> "ColumnMapping":
        sources = self.column, self.add, self.constant is not None, self.count_from is not None
        if sum(map(bool, sources)) > 1:
            raise ValueError("Give only one of column, add, constant and count_from")
        elsewhere = self.model_fields_set & {*SheetMapping.model_fields, "match", "sum"}
        if elsewhere and not self.by:
            raise ValueError(f"With {min(elsewhere)}, add `by`: the heading of the IDs there")
        if self.by and not (self.column or self.add):
            raise ValueError("Add `column`: the heading of what is looked up")
        return self

    @property
    def is_read(self) -> bool:
        """Whether it is one column of the table's own sheet."""
        return not (self.add or self.by) and self.constant is None and self.count_from is None


class MatrixMapping(Options):
    """The tables, or the groups of places, whose IDs run down a matrix and across it."""

    rows: Texts
    columns: Texts


class TableMapping(SheetMapping):
    """The source of a table's rows, and what is done to them."""

    columns: dict[str, ColumnMapping] = Field(default_factory=dict)
    ignore: Texts = Field(default_factory=list)
    across: dict[str, list[Name] | dict[str, Name]] = Field(default_factory=dict, max_length=1)
    sum: Texts = Field(default_factory=list)
    distinct: bool = False
    whole_demand: bool = False
    matrix: MatrixMapping | None = None


@dataclass(frozen=True)
class InstanceMapping:
    """The sources of each table that is mapped, and the files and sheets that are no table."""

    tables: Mapping[str, Sequence[TableMapping]] = field(default_factory=dict)
    ignore: Sequence[str] = ()

    @classmethod
    def parse(cls, written: object, known: Mapping[str, TableSchema]) -> "InstanceMapping":
        if written is None:
            return cls()
        if not isinstance(written, Mapping):
            fix = "Give each table its source, as in `sites: {file: depots.csv}`."
            raise bad_input(f"{show(written)} is not a mapping", fix, "mapping")
        faults: list[Fault] = []
        tables = {}
        for name in (name for name in written if name != _IGNORE):
            with gathering(faults):
                place = f"mapping.{name}"
                if name not in known:
                    raise unknown("table", name, [*known, _IGNORE], place + line_of(written, name))
                sources = listed(written[name] or {})
                tables[name] = [_source(one, known[name], place) for one in sources]
        raise_any(faults)
        ignored = written.get(_IGNORE) or []
        return cls(tables, [str(_as_cell(one)) for one in listed(ignored)])


def _source(written: object, schema: TableSchema, place: str) -> TableMapping:
    mapping = TableMapping.parse(written, place)
    columns = {column.name: column for column in schema.columns}
    for key in ("columns", "across", "sum"):
        for name in (name for name in getattr(mapping, key) if name not in columns):
            raise unknown("column", name, columns, f"{place}.{key}{line_of(written, key, name)}")
    for name, own in mapping.columns.items():
        numeric = isinstance(columns[name], NumberColumn)
        unfit = ("prefix",) if numeric else ("factor", "add", "sum")
        for key in own.model_fields_set.intersection(unfit):
            problem = f"{name} holds {'numbers' if numeric else 'text'}, so {key} does not apply"
            where = f"{place}.columns.{name}{line_of(written, 'columns', name)}"
            raise bad_input(problem, "Remove it.", where)
    for name in mapping.sum:
        if name in schema.key or not isinstance(columns[name], NumberColumn):
            fix = "Name a column of amounts, such as demand."
            raise bad_input(f"{name} cannot be summed", fix, f"{place}.sum")
    if mapping.whole_demand and not {"customer", "cost"} <= columns.keys():
        problem = f"table {schema.name} has no cost of serving a customer"
        raise bad_input(problem, "Remove it.", f"{place}.whole_demand")
    return mapping
