"""The decorator `variant`, which derives a problem from one of ours."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from scnd_cli.core.errors import Warn, bad_input, ignore, show, suggest
from scnd_cli.core.instance import HEADER
from scnd_cli.core.options import Options
from scnd_cli.core.plugins import (
    Function,
    OptionsSpec,
    PluginEntry,
    name_and_summary,
    options_model,
    with_entries,
)
from scnd_cli.core.problem import Base, Problem, Solution, Verdict
from scnd_cli.core.registry import find_problem, own_problem_names
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Floats, Ints, Table, Text
from scnd_cli.families.network.places import KINDS, Geography

_Columns = Mapping[str, Sequence[TextColumn | NumberColumn]]


class VariantNetwork:
    """A variant's network: the attributes of its `base` network, and access to what is added."""

    def __init__(
        self,
        base: Any,
        parameters: Options,
        tables: Mapping[str, Table],
        schemas: Sequence[TableSchema],
    ) -> None:
        self.base, self.parameters = base, parameters
        self.tables = {schema.name: tables.get(schema.name, Table({})) for schema in schemas}
        self._columns = {one.name: {c.name: c for c in one.columns} for one in schemas}

    def __getattr__(self, name: str) -> Any:
        if name == "base":  # A copy asks for it before it is set.
            raise AttributeError(name)
        return getattr(self.base, name)

    def column(self, table: str, name: str) -> Any:
        """An array of numbers with blanks at their default, or a list of texts.

        Places are in the network's order, and so without the customers that have no demand.
        """
        _require("table", table, list(self._columns))
        _require(f"column of {table}:", name, list(self._columns[table]))
        schema, rows = self._columns[table][name], self.tables[table].take(self._rows(table))
        if isinstance(schema, TextColumn):
            return rows.lists(name) if schema.many else rows.text(name).tolist()
        return rows.numbers(name, math.nan if schema.default is None else schema.default)

    def distances(self, origin: str, destination: str) -> Floats:
        """Between `sites`, `customers` or `suppliers`: from the table, or else the coordinates."""
        for kind in (origin, destination):
            _require("table of places", kind, [one for one in KINDS if self.tables.get(one)])
        pairs = np.ix_(self._rows(origin), self._rows(destination))
        needed = np.zeros((len(self.tables[origin]), len(self.tables[destination])), dtype=bool)
        needed[pairs] = True
        return self._geography.between(origin, destination, needed)[pairs]

    @cached_property
    def _geography(self) -> Geography:
        tables = {name: table for name, table in self.tables.items() if table}
        scale = getattr(self.parameters, "distance_scale", 1.0)
        return Geography(
            tables, ignore, scale, getattr(self.parameters, "distance_rounding", "none")
        )

    def _rows(self, table: str) -> Ints:
        if table in KINDS and (ids := getattr(self.base, table, None)) is not None:
            return Text.of(ids).positions(self.tables[table].text("id").tolist())
        return np.arange(len(self.tables[table]))


def _require(what: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise ValueError(f"unknown {what} {name!r}. {suggest(name, known)}")


class _Watched(Mapping[str, Table]):
    """A solution's tables, which remember which of them were read."""

    def __init__(self, tables: Mapping[str, Table], read: set[str]) -> None:
        self._tables, self._read = tables, read

    def __getitem__(self, name: str) -> Table:
        self._read.add(name)
        return self._tables[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tables)

    def __len__(self) -> int:
        return len(self._tables)


@dataclass(frozen=True)
class _Variant:
    """The parts of a variant's `Problem`, each of which is its base's plus the addition."""

    name: str
    base: Problem
    schemas: tuple[TableSchema, ...]
    addition: Callable[[Any, Mapping[str, Table]], object]
    derive: Callable[[Any], Mapping[str, Any]] | None
    restricts: bool

    def load(self, parameters: Options, tables: Mapping[str, Table], warn: Warn) -> VariantNetwork:
        base = self.base.load(parameters, tables, warn)
        network = VariantNetwork(base, parameters, tables, self.schemas)
        derived: object = self.derive(network) if self.derive else {}
        if not isinstance(derived, Mapping):
            fix = "Make it return a mapping of the network's further attributes."
            raise bad_input(f"`load` of {self.name} returned {show(derived)}", fix)
        for name in (name for name in derived if hasattr(network, name)):
            fix = f"Give it another name in `load` of {self.name}."
            raise bad_input(f"the network has an attribute {show(name)} already", fix)
        vars(network).update(derived)
        return network

    def check(self, network: VariantNetwork, solution: Mapping[str, Table]) -> Verdict:
        return self._joined(network, solution, solution)

    def tables_read(self, network: VariantNetwork, solution: Solution) -> set[str]:
        read: set[str] = set()

        def check(_: object, tables: Mapping[str, Table]) -> Verdict:
            return self._joined(network, tables, _Watched(tables, read))

        replace(self.base, check=check).verify(network, solution)
        return read

    def _joined(
        self, network: VariantNetwork, solution: Mapping[str, Table], seen: Mapping[str, Table]
    ) -> Verdict:
        ours = self.base.check(network.base, solution)
        if ours.costs is None:
            return ours
        added = self._validated(self.addition(network, seen), ours.costs)
        costs = None if added.costs is None else ours.costs | added.costs
        return Verdict(costs, [*ours.violations, *added.violations], added.stats | ours.stats)

    def _validated(self, added: object, taken: Mapping[str, float]) -> Verdict:
        checker = f"the checker of {self.name}"
        if not isinstance(added, Verdict) or isinstance(added.violations, str):
            fix = "Make it return scnd_cli.Verdict(costs, violations), with a list of violations."
            raise bad_input(f"{checker} returned {show(added)}", fix)
        violations = list(added.violations)
        if added.costs is None:
            if not violations:
                raise bad_input(f"{checker} gave no costs", "Give {} if it adds no cost part.")
            return Verdict(None, violations, added.stats)
        costs = {name: float(cost) for name, cost in added.costs.items()}
        for name in costs.keys() & taken.keys():
            problem = f"{self.base.name} has a cost part {show(name)} already"
            raise bad_input(problem, f"Give it another name in {checker}.")
        if self.restricts and not violations and (total := sum(costs.values())) < 0:
            problem = f"{checker} adds the cost {show(total)}, so bounds of {self.base.name} fail"
            raise bad_input(problem, "Remove restricts=True.")
        return Verdict(costs, violations, added.stats)

    def screen(self, network: VariantNetwork) -> str:
        self.base.screen(network.base)
        return f"if this has a solution as {self.base.name}, a rule of {self.name} is the cause"


def _parameters(base: Problem, spec: OptionsSpec) -> type[Options]:
    own: type[Options] = options_model(spec)
    for name in own.model_fields.keys() & {"problem", *base.parameters.model_fields}:
        raise ValueError(f"{base.name} has a setting {name!r} already: choose another name")
    return type("VariantParameters", (own, base.parameters), {})


def _schemas(
    base: Problem, columns: _Columns, tables: Sequence[TableSchema]
) -> tuple[TableSchema, ...]:
    schemas = {schema.name: schema for schema in base.tables}
    for name, added in columns.items():
        _require(f"table of {base.name}:", name, list(schemas))
        for taken in {one.name for one in added} & {one.name for one in schemas[name].columns}:
            raise ValueError(f"the table {name} has a column {taken!r} already")
        schemas[name] = replace(schemas[name], columns=(*schemas[name].columns, *added))
    for schema in tables:
        if schema.name in (*schemas, *HEADER):
            raise ValueError(f"{base.name} has {schema.name!r} already: choose another name")
        if not (schema.key or schema.ordered):
            raise ValueError(f"the table {schema.name} needs a key, or ordered=True")
        schemas[schema.name] = schema
    return tuple(schemas.values())


def variant(
    problem: str,
    *,
    name: str | None = None,
    parameters: OptionsSpec = None,
    columns: _Columns | None = None,
    tables: Sequence[TableSchema] = (),
    load: Callable[[Any], Mapping[str, Any]] | None = None,
    restricts: bool = False,
) -> Callable[[Function], Function]:
    """Make a problem of one of ours, and a function of the network and a solution's tables.

    The function returns a `Verdict` with the further cost parts and violations. `load(network)`
    returns further attributes for the network. `restricts` declares that the further costs never
    add up to less than 0, so that the bounds of our methods hold.
    """
    if not isinstance(problem, str):
        raise TypeError('give the decorator a problem, as in @variant("facility-location")')
    _require("problem of scnd", problem, own_problem_names())
    base = find_problem(problem)
    schemas = _schemas(base, columns or {}, tables)

    def decorate(function: Function) -> Function:
        called, summary = name_and_summary(function, name)
        parts = _Variant(called, base, schemas, function, load, restricts)
        flows = base.flow_subproblems
        made = replace(
            base,
            name=called,
            summary=summary,
            parameters=_parameters(base, parameters),
            tables=schemas,
            load=parts.load,
            check=parts.check,
            screen=parts.screen,
            flow_subproblems=flows and (lambda instance, given: flows(instance.base, given)),
            measures_lanes=False,  # Its own functions may ask for any matrix.
            base=Base(base, restricts, parts.tables_read),
        )
        return with_entries(function, PluginEntry.of("problem", called, called, made, function))

    return decorate
