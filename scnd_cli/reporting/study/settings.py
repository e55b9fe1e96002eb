"""A case's changed settings, in words."""

from collections.abc import Iterator, Mapping
from typing import Any

from scnd_cli.core.options import listed
from scnd_cli.experiment.planning.what_if import CHANGE
from scnd_cli.experiment.titles import spell
from scnd_cli.reporting.printing.vocabulary import filter_words


def settings_words(settings: Mapping[str, Any]) -> str:
    return "; ".join(phrase for key, value in settings.items() for phrase in _phrases(key, value))


def _phrases(key: str, value: Any) -> Iterator[str]:
    kind, _, name = key.partition(".")
    if key == CHANGE and isinstance(value, list | dict):
        yield from map(_row_change, listed(value))
    elif kind == "force" and name:
        yield f"{name} {spell(value)}"
    elif key != "case":
        scaled = kind == "scale" and name
        yield f"{_noun(name)} times {spell(value)}" if scaled else f"{_noun(key)} {spell(value)}"


def _noun(key: str) -> str:
    return key.replace("_", " ").replace(".", " ")


def _row_change(change: Mapping[str, Any]) -> str:
    table = change["table"]
    if rows := change.get("add"):
        return f"{table} added: " + ", ".join(spell(row.get("id", row)) for row in listed(rows))
    actions = [f"{_noun(k)} times {spell(v)}" for k, v in change.get("scale", {}).items()]
    actions += [f"{_noun(k)} {spell(v)}" for k, v in (change.get("set") or {}).items()]
    where = [f"{_noun(k)} {filter_words(v)}" for k, v in (change.get("where") or {}).items()]
    chosen = f"the rows of {table} with {' and '.join(where)}" if where else f"all rows of {table}"
    return f"{' and '.join(actions)} in {chosen}" if actions else f"without {chosen}"
