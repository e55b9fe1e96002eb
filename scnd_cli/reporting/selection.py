"""The runs that a table shows: the checks of its fields, its filter and its grouping."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from scnd_cli.core.errors import bad_input, show, unknown
from scnd_cli.core.options import listed
from scnd_cli.core.run import Status
from scnd_cli.core.units import cost_unit
from scnd_cli.experiment.planning.filters import check_filter, passes
from scnd_cli.experiment.planning.table_spec import TableSpec
from scnd_cli.experiment.titles import instance_title, spell
from scnd_cli.reporting.aggregates import COUNTS, STATISTICS, TO_PUBLISHED, split_value
from scnd_cli.reporting.fields import (
    FIELDS,
    METHOD_FIELDS,
    SIZE,
    TO_A_LABEL,
    family_fields,
    in_family,
    is_measured,
    value_of,
)
from scnd_cli.reporting.grid import Key
from scnd_cli.reporting.results import Result, Results
from scnd_cli.reporting.values import status_text

_KINDS_OF_KEYS = {
    "against": ("paired", "what-if"),
    "factors": ("regression",),
    **dict.fromkeys(("only", "average_by", "footer"), ("summary",)),
}


def _fields_used(spec: TableSpec) -> Iterator[tuple[str, str]]:
    for part in ("rows", "columns", "where", "factors"):
        yield from ((part, name) for name in getattr(spec, part))
    for part in ("values", "footer"):
        yield from ((part, split_value(value)[0]) for value in getattr(spec, part))


def check_table(spec: TableSpec, factors: Iterable[str]) -> None:
    """Refuse whatever is wrong with a table that shows without any runs."""
    known = list(dict.fromkeys([*factors, *FIELDS]))
    for part, name in _fields_used(spec):
        counted = part in ("values", "footer") and spec.kind == "summary"
        choices = [*known, *COUNTS] if counted else known
        if name not in choices and not in_family(name):
            raise unknown("field", name, choices, part)
    for value in [*spec.values, *spec.footer]:
        _check_statistic(value, summary=spec.kind == "summary")
    for key, allowed in (("only", spec.values), ("average_by", spec.rows)):
        for name in set(getattr(spec, key)) - set(allowed):
            raise unknown("value" if key == "only" else "field of rows", name, allowed, key)
    for key, kinds in _KINDS_OF_KEYS.items():
        if getattr(spec, key) and spec.kind not in kinds:
            kind = " or ".join(kinds)
            raise bad_input(f"it is for a table of the kind {kind}", f"Set kind to {kind}.", key)
    for name in set(spec.rows) & set(spec.columns):
        raise bad_input(f"{show(name)} is in both rows and columns", "Keep it in one of them.")
    for name, wanted in spec.where.items():
        check_filter(wanted, f"where.{name}")


def _check_statistic(value: str, *, summary: bool) -> None:
    name, statistic = split_value(value)
    if statistic not in STATISTICS:
        raise unknown("statistic", statistic, [*STATISTICS, "ratio_to.LABEL"], "values")
    by_instance = name in TO_PUBLISHED and statistic == "best"
    plain = name in COUNTS or name == "status" or not summary
    if name != value and plain and not by_instance:
        raise bad_input(f"{show(value)} takes no statistic here", f"Write {name!r}.", "values")


def check_members(spec: TableSpec, results: Results) -> None:
    """Refuse a cost part, statistic or option that no run has."""
    for part, name in _fields_used(spec):
        if in_family(name) and all(value_of(row, name) is None for row in results.rows):
            label = name.partition(".")[2]
            if name.startswith(TO_A_LABEL) and any(
                label in (r.label, r.run.label) for r in results.rows
            ):
                continue  # That method ran, and did not get so far.
            raise unknown("field", name, family_fields(results.rows), part)


class Selection:
    """The runs that pass a table's filter, grouped into its rows and columns."""

    def __init__(self, spec: TableSpec, results: Results, instance_factors: Sequence[str]) -> None:
        self.spec, self.instance_factors = spec, instance_factors
        self._names = instance_names(results.rows, instance_factors)
        self._labels = {row.run.label for row in results.rows}
        self._attributes = {name for row in results.rows for name in row.attributes}
        self.rows = [
            row
            for row in results.rows
            if all(self._passes(row, name, wanted) for name, wanted in spec.where.items())
        ]
        has_variants = any(row.label != row.run.label for row in self.rows)
        if has_variants and set(METHOD_FIELDS).isdisjoint([*spec.rows, *spec.columns]):
            self.spec = spec.model_copy(update={"rows": [*spec.rows, "method"]})

    def value(self, result: Result, name: str) -> Any:
        """As `value_of`, with instances, methods and statuses under the names that tables use."""
        if name == "instance":
            return self._names[id(result)]
        if name in METHOD_FIELDS:
            return result.label
        if name == "status":
            return result.absent or status_text(result.run)
        if result.run.status is Status.NOT_APPLICABLE and is_measured(name) and name != "published":
            return None  # Else declining an instance would count as solving it at once.
        return value_of(result, name, self.spec.target_gap)

    @cached_property
    def units(self) -> dict[str, str]:
        """The labels that all of these runs share, and under `cost` that of their objective."""
        first = self.rows[0].run.units if self.rows else {}
        shared = {k: v for k, v in first.items() if all(r.run.units.get(k) == v for r in self.rows)}
        if not shared:
            return {}
        periods = max(row.best_known.sizes().get("periods", 1) for row in self.rows)
        return shared | {"cost": cost_unit(shared, periods), "cost_rate": cost_unit(shared, 1)}

    def describes_instance(self, name: str) -> bool:
        """Whether a field is a size, an attribute or the published cost."""
        return name == "published" or name.startswith(SIZE) or name in self._attributes

    def is_about_instance(self, name: str) -> bool:
        named = name in ("instance", "instance_hash", "problem", *self.instance_factors)
        return named or self.describes_instance(name)

    def key(self, result: Result, fields: Iterable[str]) -> Key:
        values = (self.value(result, name) for name in fields)
        return tuple("" if value is None else spell(value) for value in values)

    def groups(self) -> dict[Key, dict[Key, list[Result]]]:
        """The runs by row, and then by column."""
        groups: dict[Key, dict[Key, list[Result]]] = {}
        for result in self.rows:
            row = groups.setdefault(self.key(result, self.spec.rows), {})
            row.setdefault(self.key(result, self.spec.columns), []).append(result)
        return groups

    def heading(self, column: Key, fields: Sequence[str] | None = None) -> str:
        fields = self.spec.columns if fields is None else fields
        bare = (*METHOD_FIELDS, "instance", "solver")
        return " ".join(
            value if name in bare else f"{name}={value}"
            for name, value in zip(fields, column, strict=True)
        ).strip()

    def _passes(self, result: Result, name: str, wanted: Any) -> bool:
        value = self.value(result, name)
        if isinstance(wanted, dict) and "not" in wanted:
            return not self._passes(result, name, wanted["not"])
        if isinstance(wanted, dict):
            return passes(value, wanted)
        if name == "method":  # A label; failing that, all the labels of a method.
            names = [spell(one) for one in listed(wanted)]
            named = value in names or result.run.label in names
            return named or result.run.method in set(names) - self._labels
        own = [value, getattr(result.run, name)] if name in ("instance", "label") else [value]
        return any(passes(mine, wanted) for mine in own)


def instance_names(rows: list[Result], factors: Sequence[str]) -> dict[int, str]:
    """The name of each result's instance, by the result's `id`.

    Different instances that nothing else tells apart get part of their hash added.
    """
    keys = [
        (
            instance_title(row.run.instance, row.run.factors),
            repr([row.run.factors.get(f) for f in factors]),
        )
        for row in rows
    ]
    hashes: dict[tuple[str, str], set[str]] = {}
    for key, row in zip(keys, rows, strict=True):
        hashes.setdefault(key, set()).update(filter(None, [row.run.instance_hash]))
    return {
        id(row): key[0] if len(hashes[key]) <= 1 else f"{key[0]} ({row.run.instance_hash[:6]})"
        for key, row in zip(keys, rows, strict=True)
    }
