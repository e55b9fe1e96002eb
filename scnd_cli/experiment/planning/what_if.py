"""What-if changes to an instance: a figure scaled, a site forced open or closed, rows changed.

They are settings such as `scale.demand` and `force.LEJ`, and so can stand wherever a parameter
can. They change the instance's content, and with it its hash and the key of each run on it.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from scnd_cli.core.errors import bad_input, located, show, suggest, unknown
from scnd_cli.core.instance import Instance
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Floats, Table, Text, as_typed
from scnd_cli.experiment.planning.row_changes import apply_changes
from scnd_cli.experiment.titles import spell

_KINDS = ("scale", "force")
CHANGE = "change"
_FREE = "free"
_STATES = ("open", "closed", _FREE)
_PARAMETERS = "parameters"


def is_what_if(key: object) -> bool:
    return key == CHANGE or (
        isinstance(key, str) and key.startswith(tuple(f"{k}." for k in _KINDS))
    )


def flatten_what_if(given: Any) -> Any:
    """Settings or a sweep, with `scale: {demand: 2}` as `scale.demand: 2`, and `force` likewise."""
    if isinstance(given, list):
        return [flatten_what_if(one) for one in given]
    if not isinstance(given, Mapping):
        return given
    flat: dict[str, Any] = {}
    for key, value in given.items():
        if key == CHANGE:
            own = {key: value}
        elif isinstance(value, Mapping) and (key in _KINDS or is_what_if(key)):
            own = flatten_what_if({f"{key}.{spell(inner)}": item for inner, item in value.items()})
        elif (
            key in _KINDS and isinstance(value, list) and all(isinstance(v, Mapping) for v in value)
        ):
            own = {key: [flatten_what_if({key: one}) for one in value]}  # An axis of such mappings.
        else:
            own = {key: flatten_what_if(value) if isinstance(value, list) else value}
        for twice in flat.keys() & own.keys():
            raise bad_input(f"{show(twice)} is given twice", "Remove one of them.")
        flat |= own
    return flat


def split_what_if(settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The settings that make the instance, and the what-if settings that then alter it."""
    flat = flatten_what_if(settings)
    what_if = {key: value for key, value in flat.items() if is_what_if(key)}
    if not isinstance(what_if.get(CHANGE, []), list | Mapping):  # A plug-in's own parameter.
        del what_if[CHANGE]
    return {key: value for key, value in flat.items() if key not in what_if}, what_if


def apply_what_if(instance: Instance, what_if: Mapping[str, Any]) -> Instance:
    """A copy of the instance with these settings applied. Rows change first, in their order."""
    if what_if.get(CHANGE):
        with located(place=CHANGE):
            instance = apply_changes(instance, what_if[CHANGE])
    original = instance
    taken: dict[tuple[str, str], str] = {}
    for key, value in what_if.items():
        if key == CHANGE:
            continue
        kind, _, word = key.partition(".")
        with located(place=key):
            target = (_scalable if kind == "scale" else _forcible)(original, word)
            if (earlier := taken.setdefault((kind, target), key)) != key:
                raise bad_input(f"it changes the same as {show(earlier)}", "Keep one of them.")
            instance = (_scale if kind == "scale" else _force)(instance, target, value)
    return instance


def _schema(instance: Instance, table: str) -> TableSchema | None:
    return next((one for one in instance.problem.tables if one.name == table), None)


def _with_column(instance: Instance, table: str, name: str, column: Text | Floats) -> Instance:
    old = instance.tables[table]
    new = replace(old, columns={**old.columns, name: column})
    return replace(instance, tables={**instance.tables, table: new})


def _amounts(table: Table, column: NumberColumn) -> Floats:
    return table.numbers(column.name, math.nan if column.default is None else column.default)


def _scalable(instance: Instance, word: str) -> str:
    """The TABLE.COLUMN that a word stands for, among those that a factor would change."""
    filled: dict[str, bool] = {}
    whole: dict[str, str] = {}  # A table of figures, such as `distances`, stands for its first.
    for schema in instance.problem.tables:
        table = instance.tables.get(schema.name, Table({}))
        for column in (one for one in schema.columns if isinstance(one, NumberColumn)):
            name = f"{schema.name}.{column.name}"
            filled[name] = bool(np.nan_to_num(_amounts(table, column)).any())
            if column.required and column.name not in schema.key and "id" not in schema.key:
                whole.setdefault(schema.name, name)
    for name, value in instance.parameters:
        if isinstance(value, float):
            filled[f"{_PARAMETERS}.{name}"] = value != 0
    meant = [name for name in filled if word in (name, name.partition(".")[2])]
    meant = meant or ([whole[word]] if word in whole else [])
    usable = [name for name in meant if filled[name]]
    if len(usable) == 1:
        return usable[0]
    if usable:
        fix = f"Write {' or '.join(f'scale.{name}' for name in usable)}."
        raise bad_input(f"several tables have a column {show(word)}", fix)
    columns = {name: name.partition(".")[2] for name in filled if filled[name]}
    counts = Counter(columns.values())
    choices = [column if counts[column] == 1 else name for name, column in columns.items()]
    if meant:
        fix = f"Fill it in, or choose from: {', '.join(choices)}."
        raise bad_input(f"{show(word)} is blank or 0 throughout, so nothing would change", fix)
    raise unknown("column of numbers", word, choices)


def _scale(instance: Instance, target: str, factor: object) -> Instance:
    if isinstance(factor, bool) or not isinstance(factor, int | float) or not 0 <= factor < 1e15:
        raise bad_input(f"{show(factor)} is not a factor", "Give 0 or more: 1.2 adds 20%.")
    if factor == 1:
        return instance
    table, _, name = target.partition(".")
    if (schema := _schema(instance, table)) is None:
        value = float(as_typed(np.array(getattr(instance.parameters, name) * factor)))
        given = instance.parameters.model_dump(exclude_unset=True)
        return replace(instance, parameters=instance.parameters.parse(given | {name: value}))
    column = next(c for c in schema.columns if c.name == name and isinstance(c, NumberColumn))
    closed = np.isinf(amounts := _amounts(instance.tables[table], column))  # No route
    scaled = as_typed(np.where(closed, 0, amounts) * factor)
    for wrong in scaled[(scaled < column.low) | (scaled > column.high)][:1]:
        fix = f"Give a factor that keeps it from {column.low:g} to {column.high:g}."
        raise bad_input(f"a value of {target} would be {show(wrong)}", fix)
    if name in schema.key and factor == 0:
        raise bad_input(f"{target} tells rows apart, and would be 0 in all", "Give more than 0.")
    return _with_column(instance, table, name, np.where(closed, np.inf, scaled))


def _forcible(instance: Instance, word: str) -> str:
    """TABLE.ID of the site, or other facility, with this ID, or else with this name."""
    kinds = instance.problem.roles.facilities
    tables = [one.table for one in kinds if _has_force(instance, one.table)]
    if not tables:
        sites = kinds[0].table if kinds else "sites"
        problem = f"{instance.problem.name} has no table {sites} with a column force"
        raise bad_input(problem, "Remove this change: its sites cannot be forced.")
    rows = [(table, row) for table in tables for row in instance.tables[table].rows()]
    if same_id := [table for table, row in rows if row["id"] == word]:
        if len(same_id) > 1:
            problem = f"{' and '.join(same_id)} share the ID {show(word)}"
            raise bad_input(problem, "Give the name of the one to force.")
        return f"{same_id[0]}.{word}"
    named = [(table, row["id"]) for table, row in rows if row.get("name") == word]
    if len(named) > 1:
        fix = f"Give one of their IDs: {', '.join(label for _, label in named)}."
        raise bad_input(f"{len(named)} {tables[0]} have the name {show(word)}", fix)
    if not named:
        known = [row[column] for column in ("id", "name") for _, row in rows if column in row]
        raise bad_input(f"there is no {kinds[0].noun} {show(word)}", suggest(word, known))
    return ".".join(named[0])


def _has_force(instance: Instance, table: str) -> bool:
    schema = _schema(instance, table)
    columns = schema.columns if schema and table in instance.tables else ()
    return any(isinstance(one, TextColumn) and one.name == "force" for one in columns)


def _force(instance: Instance, target: str, state: object) -> Instance:
    word = _FREE if state is None else spell(state).strip().lower()
    if word not in _STATES:
        raise bad_input(f"{show(state)} is not valid", suggest(word, _STATES))
    table, _, label = target.partition(".")
    places = instance.tables[table]
    states = places.text("force").tolist()
    states[places.text("id").tolist().index(label)] = None if word == _FREE else word
    return _with_column(instance, table, "force", Text.of(states))
