"""An instance of any problem: its parameters and tables, and the hash of that content."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from scnd_cli.core.display import facts_html
from scnd_cli.core.errors import Warn, ignore
from scnd_cli.core.options import Options
from scnd_cli.core.origins import as_seen
from scnd_cli.core.problem import Problem
from scnd_cli.core.schema import canonical_table
from scnd_cli.core.tables import Rows, Table, Text
from scnd_cli.core.units import units_of
from scnd_cli.core.validation import parse_tables

HEADER = ("problem", "name", "parameters")


@dataclass(frozen=True)
class Instance:
    """The data of one network to be solved: a problem, its parameters and its tables."""

    problem: Problem
    name: str
    parameters: Options
    tables: Mapping[str, Table]
    # What looks wrong in the data. None where nobody looks: in generated and benchmark instances.
    warnings: tuple[str, ...] | None = field(default=None, compare=False)

    def network(self, warn: Warn = ignore) -> Any:
        """The problem's own view of the data. Raises what only shows across tables."""
        with as_seen(self.tables):
            return self.problem.load(self.parameters, self.tables, warn)

    def with_tables(self, **tables: Rows) -> "Instance":
        """A copy with these tables replaced. Columns that the problem does not have are dropped."""
        parsed = parse_tables({**self.tables, **tables}, self.problem.tables, ignore)
        return replace(self, tables=parsed)

    @property
    def base(self) -> "Instance":
        """Without what a variant adds: an instance of its base problem. Any other is its own."""
        if self.problem.base is None:
            return self
        problem = self.problem.base.problem
        given = self.parameters.model_dump(
            include=set(problem.parameters.model_fields), exclude_unset=True
        )
        tables = {}
        for schema in (one for one in problem.tables if one.name in self.tables):
            table, own = self.tables[schema.name], {column.name for column in schema.columns}
            kept = {name: column for name, column in table.columns.items() if name in own}
            tables[schema.name] = replace(table, columns=kept)
        return Instance(problem, self.name, problem.parameters.parse(given), tables)

    @cached_property
    def units(self) -> dict[str, str]:
        """The labels that are set, such as `currency`, and any `service_bands`."""
        return units_of(self.parameters)

    @cached_property
    def canonical(self) -> "Instance":
        """The form that is hashed, stored and solved, so that row order changes no result."""
        tables = {
            schema.name: canonical_table(self.tables[schema.name], schema)
            for schema in self.problem.tables
            if schema.name in self.tables
        }
        return replace(self, tables=tables)

    @cached_property
    def hash(self) -> str:
        """Covers the content, and neither the name, the units nor the container.

        Stores and published values are filed under it, so it must never change.
        """
        digest = hashlib.sha256()

        def feed(*parts: object) -> None:
            digest.update(json.dumps(parts, sort_keys=True).encode())

        deciding = {k: v for k, v in self.parameters.changed().items() if k not in self.units}
        feed(self.problem.name, deciding)
        for table_name, table in sorted(self.canonical.tables.items()):
            for name, column in sorted(table.columns.items()):
                feed(table_name, name, len(table))
                if isinstance(column, Text):
                    feed(column.labels)
                    digest.update(column.codes.astype("<i8").tobytes())
                else:
                    numbers = np.nan_to_num(column, nan=np.inf, posinf=-np.inf)
                    digest.update(numbers.astype("<f8").tobytes())
        return digest.hexdigest()[:20]

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(table):,} {name}" for name, table in self.tables.items())
        return f"<Instance {self.name!r} of {self.problem.name}: {sizes}>"

    def _repr_html_(self) -> str:
        sizes = ((name, f"{len(table):,} rows") for name, table in self.tables.items())
        facts = ("problem", self.problem.name), ("hash", self.hash)
        return facts_html(self.name, [*facts, *self.parameters.changed().items(), *sizes])

    def header(self) -> dict[str, Any]:
        """What an instance file holds beside the tables."""
        name = {"name": self.name} if self.name else {}
        return {"problem": self.problem.name, **name, "parameters": self.parameters.changed()}
