"""The proposal of a list's columns: those that its headings name, and guesses for the others."""

from collections.abc import Collection, Mapping
from typing import Any

from scnd_cli.core.errors import show
from scnd_cli.core.ignored_costs import names_a_cost
from scnd_cli.core.schema import NumberColumn, TableSchema
from scnd_cli.formats.importing.proposal import Part, Proposal, source_keys
from scnd_cli.formats.importing.survey import Surveyed
from scnd_cli.formats.sheets.headings import meant, parse_heading
from scnd_cli.formats.sheets.vocabulary import column_words


def column_source(sheet: Surveyed, position: int) -> Any:
    """Its heading, with a factor if that says `000s` or the like."""
    if factor := parse_heading(sheet.headings[position]).units.get("multiple"):
        return {"column": sheet.heading(position), "factor": int(factor)}
    return sheet.heading(position)


def propose_columns(
    proposal: Proposal,
    schema: TableSchema,
    part: Part,
    settled: Mapping[str, int],
    empty: Collection[int] = (),
) -> dict[str, int]:
    """Add the columns that are `settled`, and all that can be found. Returns their positions."""
    sheet, columns = part.sheet, {column.name: column for column in schema.columns}
    positions = dict(settled)
    for name, found in sheet.matches(schema, empty).items():
        numeric = isinstance(columns[name], NumberColumn)
        found = [at for at in found if at in sheet.numeric or not numeric]
        found = [at for at in found if at not in settled.values()]
        if name in settled or not found:
            continue
        positions[name] = found[0]
        if len(found) > 1:
            others = " or ".join(show(sheet.headings[at]) for at in found[1:])
            proposal.guess(schema.name, part, name, f"it is this column, and not {others}")
    for name in (n for n, own in columns.items() if isinstance(own, NumberColumn)):
        spare = [at for at in sheet.numeric if at not in (*positions.values(), *empty)]
        like = [at for at in spare if _resembles(sheet.headings[at], schema, name)]
        if name not in positions and len(like) == 1:
            positions[name] = like[0]
            proposal.guess(schema.name, part, name, "this heading comes nearest")
    for name in (name for name in columns if name in positions):
        numeric = isinstance(columns[name], NumberColumn)
        part.columns[name] = (column_source if numeric else Surveyed.heading)(
            sheet, positions[name]
        )
        proposal.used.update([(sheet, positions[name])] * numeric)
    return positions


def _resembles(heading: str, schema: TableSchema, name: str) -> bool:
    parsed = parse_heading(heading)
    if (word := parsed.word).endswith("%"):
        return False
    if name in ("x", "y", "lat", "lon"):  # With a unit that we do not know.
        return "".join(parsed.tokens[:-1]) in column_words(schema, name)[0]
    if name.endswith("cost"):
        per_unit = "unit" in word or "variable" in word
        named = name == ("unit_cost" if per_unit else "fixed_cost") and names_a_cost(heading)
        return named and ("per" not in word.replace("operat", "") or per_unit)
    return meant(heading, [name]) == name


def looked_up(sheet: Surveyed, position: int, key: int) -> dict[str, Any]:
    own = column_source(sheet, position)
    own = own if isinstance(own, dict) else {"column": own}
    return source_keys(sheet) | own | {"by": sheet.heading(key)}
