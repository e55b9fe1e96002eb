"""The proposal of a list's columns: those that its headings name, and guesses for the others."""

from collections.abc import Collection, Mapping
from typing import Any

from scnd_cli.core.errors import show
from scnd_cli.core.ignored_costs import names_a_cost
from scnd_cli.core.schema import NumberColumn, TableSchema
from scnd_cli.formats.importing.proposal import Proposal, TableSource, source_keys
from scnd_cli.formats.importing.survey import SurveyedSheet
from scnd_cli.formats.sheets.headings import near_match, parse_heading
from scnd_cli.formats.sheets.vocabulary import column_words

_NAMING = ("city", "town", "location", "place", "description")
_IN_USE = ("inuse", "inoperation", "active", "current", "open", "isopen", "exists", "existingsite")
_YES_OR_NO = {"yes", "no", "true", "false", "1", "0"}


def _holds_names(sheet: SurveyedSheet, position: int) -> bool:
    word = parse_heading(sheet.headings[position]).word
    return word in _NAMING and position not in sheet.numeric and sheet.is_unique(position)


def _says_in_use(sheet: SurveyedSheet, position: int) -> bool:
    word, cells = parse_heading(sheet.headings[position]).word, sheet.labels[position]
    return word in _IN_USE and {cell.lower() for cell in cells} <= _YES_OR_NO


# The text columns that are guessed where no heading names them, each with its test and reason.
_TEXT_GUESSES = {
    "name": (_holds_names, "each row has its own text here"),
    "existing": (_says_in_use, "its yes and no say which sites are in use today"),
}


def column_source(sheet: SurveyedSheet, position: int) -> Any:
    """A column as a mapping names it: its heading, with a factor if that says `000s` or so."""
    if factor := parse_heading(sheet.headings[position]).units.get("multiple"):
        return {"column": sheet.heading(position), "factor": int(factor)}
    return sheet.heading(position)


def propose_columns(
    proposal: Proposal,
    schema: TableSchema,
    part: TableSource,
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
    for name, (fits, why) in _TEXT_GUESSES.items():
        spare = [at for at in range(sheet.width) if at not in (*positions.values(), *empty)]
        like = [at for at in spare if fits(sheet, at)]
        if name in columns and name not in positions and len(like) == 1:
            positions[name] = like[0]
            proposal.guess(schema.name, part, name, why)
    for name in (name for name in columns if name in positions):
        numeric = isinstance(columns[name], NumberColumn)
        at = positions[name]
        part.columns[name] = column_source(sheet, at) if numeric else sheet.heading(at)
        if numeric:
            proposal.used.add((sheet, at))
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
    return near_match(heading, [name]) == name


def looked_up(sheet: SurveyedSheet, position: int, key: int) -> dict[str, Any]:
    own = column_source(sheet, position)
    own = own if isinstance(own, dict) else {"column": own}
    return source_keys(sheet) | own | {"by": sheet.heading(key)}
