"""A proposed mapping, with what was guessed for it and what it lacks, and its text."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from scnd_cli.core.problem import Problem
from scnd_cli.formats.importing.survey import SurveyedSheet
from scnd_cli.formats.strict_yaml import flow_yaml

WHOLE_SHEET = -1  # In place of a column's position, to say that a sheet is in use at all.
_WIDTH = 100


@dataclass
class TableSource:
    """One source of a table. `remarks` are comments, by the key or column that they are about."""

    sheet: SurveyedSheet
    keys: dict[str, Any] = field(default_factory=dict)
    columns: dict[str, Any] = field(default_factory=dict)
    remarks: dict[str, str] = field(default_factory=dict)
    hints: list[str] = field(default_factory=list)  # Lines that the user may put into effect.


@dataclass
class Proposal:
    """The mapping for one problem. `used` holds the sheets' columns of figures that it reads."""

    problem: Problem
    tables: dict[str, list[TableSource]] = field(default_factory=dict)
    rows: dict[str, list[dict[str, Any]]] = field(default_factory=dict)  # Tables to spell out.
    guesses: list[str] = field(default_factory=list)
    needs: list[str] = field(default_factory=list)
    used: set[tuple[SurveyedSheet, int]] = field(default_factory=set)
    unused: list[SurveyedSheet] = field(default_factory=list)

    def add(self, table: str, part: TableSource, guess: str = "") -> TableSource:
        self.tables.setdefault(table, []).append(part)
        self.used.add((part.sheet, WHOLE_SHEET))
        if guess:
            self.guess(table, part, "", guess)
        return part

    def guess(self, table: str, part: TableSource, key: str, why: str) -> None:
        part.remarks[key] = f"Guessed: {why}."
        self.guesses.append(f"{table}{'.' * bool(key)}{key} from {part.sheet.source}: {why}")


def source_keys(sheet: SurveyedSheet) -> dict[str, Any]:
    keys = {key: value for key, value in sheet.source._asdict().items() if value}
    return keys | ({"delimiter": "space"} if sheet.delimiter == "space" else {})


def _flow(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{_flow(key)}: {_flow(own)}" for key, own in value.items()) + "}"
    return f"[{', '.join(map(_flow, value))}]" if isinstance(value, list) else flow_yaml(value)


def _comment(text: str, indent: str = "") -> list[str]:
    plain = "".join(one if one.isprintable() else " " for one in text)
    return textwrap.wrap(
        plain, _WIDTH, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}#   "
    )


def _part_lines(part: TableSource) -> Iterator[str]:
    for key, value in (source_keys(part.sheet) | part.keys).items():
        yield from _comment(part.remarks.get(key, "") if key in part.keys else "")
        yield f"{key}: {_flow(value)}"
    if part.columns:
        yield "columns:"
    for name, value in part.columns.items():
        yield from _comment(part.remarks.get(name, ""), "  ")
        yield f"  {name}: {_flow(value)}"
    for hint in part.hints:
        yield from _comment(hint)


def _table_lines(name: str, parts: Sequence[TableSource]) -> Iterator[str]:
    yield f"  {name}:"
    for part in parts:
        yield from _comment(part.remarks.get("", ""), "    ")
        for number, line in enumerate(_part_lines(part)):
            yield "    " + ("" if len(parts) == 1 else "  " if number else "- ") + line


def _parameter_lines(problem: Problem) -> Iterator[str]:
    yield "parameters:"
    for name, own in problem.parameters.model_fields.items():
        value = "" if own.is_required() or own.default is None else f" {_flow(own.default)}"
        yield f"  # {name}:{value}  # {' '.join((own.description or '').split())}".removesuffix(
            "  # "
        )


def mapping_text(
    proposal: Proposal, source: str, needs: Sequence[str], warnings: Sequence[str]
) -> str:
    """`source` leads to the data, if the mapping does not lie beside it."""
    problem = proposal.problem
    lines = _comment("A mapping drafted by `scnd import`: it says how to read the data, unedited.")
    for heading, texts in (("Still needed", needs), ("To check", warnings)):
        lines += (line for text in texts for line in _comment(f"{heading}: {text}"))
    lines += ["", *_comment(problem.summary), f"problem: {problem.name}"]
    lines += [f"source: {_flow(source)}"] * bool(source)
    lines += _parameter_lines(problem)
    for name, rows in proposal.rows.items():
        lines += [f"{name}:", *(f"  - {_flow(row)}" for row in rows)]
    lines += ["", "mapping:"]
    for schema in (one for one in problem.tables if one.name in proposal.tables):
        lines += _table_lines(schema.name, proposal.tables[schema.name])
    if unused := list(
        dict.fromkeys(one.source.file or one.source.sheet for one in proposal.unused)
    ):
        lines += [*_comment("No use was found for these.", "  "), f"  ignore: {_flow(unused)}"]
    return "\n".join(lines) + "\n"
