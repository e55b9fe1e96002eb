"""Files that are one bare column of numbers, with a row for each place, such as `demand.csv`."""

from collections.abc import Sequence
from typing import Any

from scnd_cli.core.schema import TableSchema
from scnd_cli.formats.importing.places import PlaceList
from scnd_cli.formats.importing.proposal import WHOLE_SHEET, Proposal, TableSource, source_keys
from scnd_cli.formats.importing.survey import SurveyedSheet
from scnd_cli.formats.sheets.headings import usual_columns
from scnd_cli.formats.sheets.mapping import ROW_ORDER

_TITLED = {"customer": ("demand",), "site": ("fix", "capacit", "opening")}


def _is_vector(sheet: SurveyedSheet) -> bool:
    return sheet.width == 1 and sheet.is_all_numbers


class NumberedPlaces(PlaceList):
    """The places of such a file, which have their rows' numbers as IDs."""

    def labels(self, column: int) -> list[str]:
        return [str(number) for number in range(1, len(self.sheet.rows) + 1)]


def numbered_places(sheets: Sequence[SurveyedSheet]) -> list[PlaceList]:
    found: list[PlaceList] = []
    for kind, words in _TITLED.items():
        for sheet in [one for one in sheets if _is_vector(one) and one.says(*words)][:1]:
            why = f"it has a number for each {kind}"
            found.append(NumberedPlaces(kind, sheet, 0, why, {"headings": False}))
    return found


def add_vectors(
    proposal: Proposal, schema: TableSchema, part: TableSource, sheets: Sequence[SurveyedSheet]
) -> None:
    """Number the part's rows, and give it each file of their length whose title names a column."""
    part.columns["id"] = {"count_from": 1}
    names = [column.name for column in schema.columns]
    for sheet in (s for s in sheets if _is_vector(s) and len(s.rows) == len(part.sheet.rows)):
        titled = [*usual_columns([sheet.title], schema, (), ()), *filter(sheet.says, ["demand"])]
        for name in [one for one in titled if one in names and one not in part.columns][:1]:
            source: dict[str, Any] = {"column": "column A"}
            if sheet is not part.sheet:
                source = source_keys(sheet) | {"headings": False, **source, "by": ROW_ORDER}
            part.columns[name] = source
            proposal.used |= {(sheet, WHOLE_SHEET), (sheet, 0)}
