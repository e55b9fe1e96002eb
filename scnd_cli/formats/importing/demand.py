"""The proposal for demand that is not simply a column of the customers."""

from collections.abc import Sequence
from dataclasses import dataclass

from scnd_cli.core.errors import show
from scnd_cli.core.ignored_costs import names_a_cost
from scnd_cli.core.schema import NumberColumn, TableSchema, TextColumn
from scnd_cli.formats.importing.columns import looked_up, propose_columns
from scnd_cli.formats.importing.links import LinkFinder
from scnd_cli.formats.importing.places import PlaceList
from scnd_cli.formats.importing.proposal import WHOLE_SHEET, Proposal, TableSource, source_keys
from scnd_cli.formats.importing.survey import SurveyedSheet
from scnd_cli.formats.sheets.headings import near_match, parse_heading
from scnd_cli.formats.sheets.mapped_lists import value_column
from scnd_cli.formats.sheets.vocabulary import NOUNS

_DEMAND = TableSchema(
    "customers", (TextColumn("id"), *map(NumberColumn, ("demand", "x", "y", "lat", "lon")))
)
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_WHOLE_PERIODS = {  # What so many shorter periods make up.
    **dict.fromkeys([(4, "quarter"), (12, "month"), (52, "week"), (53, "week")], "year"),
    **dict.fromkeys([(3, "month"), (13, "week")], "quarter"),
}
_CODES = ("zip", "postcode", "postalcode", "zipcode", "plz", "id", "no", "code", "index")


@dataclass(frozen=True)
class _Demand:
    """A sheet with a column of customers, and one column of amounts or one for each member."""

    sheet: SurveyedSheet
    key: int
    amounts: list[int]
    is_named: bool  # Whether a heading says that this is demand.


class DemandFitter:
    """The step that finds the demand, and maps it to a table or to the customers' column."""

    def __init__(self, proposal: Proposal, places: Sequence[PlaceList], finder: LinkFinder) -> None:
        self._proposal, self._finder = proposal, finder
        self._customers = [one for one in places if one.kind == "customer"]
        self._schema = next((one for one in proposal.problem.tables if one.name == "demand"), None)

    def fit(self, free: Sequence[SurveyedSheet]) -> None:
        parts = self._proposal.tables.get("customers", [])
        if not parts or (self._schema is None and "demand" in parts[0].columns):
            return
        own = [_demand_on(one.sheet, one.id, one) for one in self._customers[:1]]
        others = [_demand_on(s, at) for s in free for at in self._keys(s)[:1]]
        found = [one for one in (*own, *others) if one.amounts]
        titled = (one for one in found if one.sheet.says("demand", "order", "forecast", "sales"))
        best = next((one for one in found if one.is_named), None) or next(titled, None)
        if best := best or next((one for one in own if one.amounts), None):
            if self._schema:
                self._as_table(best, self._schema, parts[0])
            else:
                self._as_column(best, parts[0])

    def _keys(self, sheet: SurveyedSheet) -> list[int]:
        kinds = map(self._finder.kinds_of, sheet.labels, sheet.headings)
        fitting = [at for at, own in enumerate(kinds) if "customer" in own]
        named = sheet.matches(_DEMAND).get("id", ())
        return sorted(fitting, key=lambda at: at not in named)

    def _as_column(self, demand: _Demand, part: TableSource) -> None:
        sheet, proposal = demand.sheet, self._proposal
        headings = [sheet.heading(at) for at in demand.amounts]
        source = looked_up(sheet, demand.amounts[0], demand.key)
        if len(headings) > 1:
            source = source_keys(sheet) | {"add": headings, "by": sheet.heading(demand.key)}
        if sheet is part.sheet:
            source = {key: source[key] for key in ("column", "add", "factor") if key in source}
            if part.keys.pop("distinct", False):
                part.keys["sum"] = "demand"
        else:
            source["sum"] = True
        part.columns["demand"] = source
        proposal.used |= {(sheet, WHOLE_SHEET), (sheet, demand.amounts[0])}
        why = f"it is {' + '.join(map(show, headings))} in {sheet.source}"
        why += "" if sheet.is_unique(demand.key) else ", summed over each customer's rows"
        proposal.guess("customers", part, "demand", why)

    def _as_table(self, demand: _Demand, schema: TableSchema, customers: TableSource) -> None:
        sheet, proposal = demand.sheet, self._proposal
        keys = customers.keys if sheet is customers.sheet else {}
        part = TableSource(
            sheet, {key: keys[key] for key in keys if key not in ("distinct", "sum")}
        )
        proposal.add("demand", part, "" if demand.is_named else "its numbers are the demand")
        value, settled = value_column(schema).name, {"customer": demand.key}
        if len(demand.amounts) > 1:
            headings = [sheet.heading(at) for at in demand.amounts]
            dimensions = [name for name in schema.key if name != "customer"]
            is_timed = all(map(_names_a_period, headings))
            dimension = "period" if is_timed and "period" in dimensions else dimensions[0]
            part.keys["across"] = {dimension: headings}
            proposal.guess("demand", part, "across", f"there is a column for each {dimension}")
            fitting = (dimension == "period") == is_timed
            proposal.used.update((sheet, at) for at in demand.amounts[: None if fitting else 1])
        else:
            settled[value] = demand.amounts[0]
        left_out = demand.amounts if len(demand.amounts) > 1 else self._sum_over_time(schema, part)
        positions = propose_columns(proposal, schema, part, settled, left_out)
        key = [positions[name] for name in schema.key if name in positions]
        if sheet.is_unique(*key):
            proposal.used.update((sheet, at) for at in key if at != demand.key)
        else:
            part.keys["sum"] = value
            proposal.guess("demand", part, "sum", "rows of one key are order lines")
        if keys.get("transposed"):
            part.columns["customer"] = customers.columns["id"]

    def _sum_over_time(self, schema: TableSchema, part: TableSource) -> list[int]:
        """Leave out a column such as `Quarter`, if it makes up a period that the sites count by.

        Else a cost or a capacity per year would count in each quarter. Returns its position.
        """
        sheet, proposal = part.sheet, self._proposal
        sites = (text for one in proposal.tables.get("sites", ()) for text in one.sheet.headings)
        stated = {parse_heading(text).units.get("period", "") for text in sites}
        for at in sheet.matches(schema).get("period", ())[:1]:
            unit, count = parse_heading(sheet.headings[at]).word, len(sheet.labels[at])
            if unit not in stated and (whole := _WHOLE_PERIODS.get((count, unit))) in stated:
                part.keys["ignore"] = [sheet.heading(at)]
                why = f"its {count} {unit}s are added up, as the sites have figures per {whole}"
                proposal.guess("demand", part, "ignore", why)
                return [at]
        return []


def _demand_on(sheet: SurveyedSheet, key: int, places: PlaceList | None = None) -> _Demand:
    matches = sheet.matches(_DEMAND, [key])
    taken = {key, *(at for name, own in matches.items() if name != "demand" for at in own)}
    spare = [
        at
        for at in sheet.numeric
        if at not in taken and (places is None or places.labels(at))
        if not (names_a_cost(sheet.headings[at]) or _is_code(sheet.headings[at]))
    ]
    if named := [at for at in matches.get("demand", ()) if at in spare]:
        timed = all(_names_a_period(sheet.headings[at]) for at in named)
        return _Demand(sheet, key, named if timed else named[:1], is_named=True)
    alike = [at for at in spare if near_match(sheet.headings[at], ["demand", "mean"])]
    return _Demand(sheet, key, alike or spare, bool(alike))


def _is_code(heading: str) -> bool:
    tokens = parse_heading(heading).tokens
    return not tokens or tokens[-1] in _CODES or tokens[0] == "unnamed"


def _names_a_period(heading: str) -> bool:
    def fits(token: str) -> bool:
        word = token.rstrip("0123456789")
        is_year = token.isdigit() and 1990 <= int(token) <= 2100
        return is_year or word in (*NOUNS["period"], "q", "fy", "y") or word[:3] in _MONTHS.split()

    return any(map(fits, parse_heading(heading).tokens))
