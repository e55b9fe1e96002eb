"""The fitting of surveyed sheets to a problem's tables, and the choice of the problem."""

from collections.abc import Sequence
from typing import Any

from scnd_cli.core.errors import show
from scnd_cli.core.problem import Problem
from scnd_cli.core.schema import NumberColumn, TableSchema
from scnd_cli.formats.importing.columns import looked_up, propose_columns
from scnd_cli.formats.importing.demand import DemandFitter
from scnd_cli.formats.importing.links import Link, LinkFinder
from scnd_cli.formats.importing.places import PlaceList, find_places
from scnd_cli.formats.importing.proposal import WHOLE_SHEET, Proposal, TableSource
from scnd_cli.formats.importing.survey import SurveyedSheet
from scnd_cli.formats.importing.vectors import NumberedPlaces, add_vectors, numbered_places
from scnd_cli.formats.sheets.cells import fold
from scnd_cli.formats.sheets.headings import usual_columns
from scnd_cli.formats.sheets.matrix_layout import MatrixLayout
from scnd_cli.formats.sheets.titles import title_word
from scnd_cli.formats.sheets.vocabulary import table_words

_PLAINEST = ("facility-location", "two-stage", "network-design")  # Where several fit as well.
_GROUPS = {"supplier": "plant", "site": "dc"}  # Where both are rows of `sites`.
_LANES = {("site", "customer"): "outbound", ("supplier", "site"): "inbound"}
_LANES_OF_GROUPS = {("supplier", "site"): "transfers", ("supplier", "customer"): "outbound"}


def propose(sheets: Sequence[SurveyedSheet], problems: Sequence[Problem]) -> Proposal:
    """The mapping for the problem that lacks least, and that uses most of the figures."""
    places = find_places(sheets) or numbered_places(sheets)
    finder = LinkFinder(places)
    lists = {one.sheet for one in places if not one.guess}
    links = [link for sheet in sheets if sheet not in lists for link in finder.find(sheet)]

    def rank(proposal: Proposal) -> tuple[int, int, int]:
        name = proposal.problem.name
        return len(proposal.needs), -len(proposal.used), (*_PLAINEST, name).index(name)

    return min((_Fitter(one, sheets, places, finder).fit(links) for one in problems), key=rank)


class _Fitter:
    """The steps that fill one problem's proposal."""

    def __init__(
        self,
        problem: Problem,
        sheets: Sequence[SurveyedSheet],
        places: Sequence[PlaceList],
        finder: LinkFinder,
    ) -> None:
        self._proposal, self._sheets = Proposal(problem), sheets
        self._places, self._finder = places, finder
        self._schemas = {schema.name: schema for schema in problem.tables}
        has_plants = any(one.kind == "supplier" for one in places)
        self._grouped = has_plants and "transfers" in self._schemas

    def _free(self) -> list[SurveyedSheet]:
        taken = {sheet.source for sheet, _ in self._proposal.used}
        return [sheet for sheet in self._sheets if sheet.source not in taken]

    def fit(self, links: Sequence[Link]) -> Proposal:
        proposal = self._proposal
        for one in self._places:
            self._add_places(one)
        for schema in self._schemas.values():
            self._add_by_name(schema)
        for link in links:
            self._add_link(link)
        for sheet in self._free():
            self._look_up_figures(sheet)
        DemandFitter(proposal, self._places, self._finder).fit(self._free())
        self._drop_idle_dimensions()
        if self._grouped:
            self._add_echelons()
        proposal.unused = self._free()
        proposal.needs = self._needs()
        return proposal

    def _table_of(self, kind: str) -> str:
        return "sites" if self._grouped and kind == "supplier" else f"{kind}s"

    def _add_places(self, places: PlaceList) -> None:
        if (schema := self._schemas.get(self._table_of(places.kind))) is None:
            return
        sheet = places.sheet
        part = self._proposal.add(schema.name, TableSource(sheet, dict(places.keys)), places.guess)
        if isinstance(places, NumberedPlaces):
            add_vectors(self._proposal, schema, part, self._sheets)
            return
        empty = [at for at in range(sheet.width) if not places.labels(at)]
        empty += [
            at for at, text in enumerate(sheet.headings) if text in self._finder.ids["customer"]
        ]
        propose_columns(self._proposal, schema, part, {"id": places.id}, empty)
        if places.keys.get("transposed"):
            part.columns["id"] = f"row {places.id + 1}"
        if len(places.labels(places.id)) > len(places.ids):
            key, value = ("sum", "demand") if "demand" in part.columns else ("distinct", True)
            part.keys[key] = value
            self._proposal.guess(schema.name, part, key, "the rows of one ID are one place")
        if self._grouped and places.kind in _GROUPS:
            part.columns["group"] = {"constant": _GROUPS[places.kind]}

    def _add_by_name(self, schema: TableSchema) -> None:
        """Add a table such as `vehicles` or `levels`, if a sheet is called so."""
        is_pairs = MatrixLayout.of(schema) and schema.route_columns
        if schema.name in self._proposal.tables or schema.name == "demand" or is_pairs:
            return
        required = {column.name for column in schema.columns if column.required}
        for sheet in self._free():
            own = fold(sheet.title) == fold(schema.name)
            usual = title_word(sheet.title) in table_words(schema.name)[0]
            if own or (usual and required <= sheet.matches(schema).keys()):
                part = self._proposal.add(schema.name, TableSource(sheet))
                if required <= sheet.matches(schema).keys() or not MatrixLayout.of(schema):
                    propose_columns(self._proposal, schema, part, {})
                return

    def _add_link(self, link: Link) -> None:
        lanes = _LANES | (_LANES_OF_GROUPS if self._grouped else {})
        name = "distances" if link.is_distance else lanes.get(link.kinds, "")
        if (schema := self._schemas.get(name)) is None:
            return
        sheet, value = link.sheet, schema.route_columns[0]
        if link.columns and "rate" in sheet.matches(schema) and not link.is_distance:
            value = "rate" if link.columns[2] in sheet.matches(schema)["rate"] else value
        elif link.columns and not link.is_distance and _is_rate(sheet.headings[link.columns[2]]):
            return
        part = self._proposal.add(name, TableSource(sheet, dict(link.keys)), link.guess)
        if link.columns:
            settled = dict(zip((*schema.key[:2], value), link.columns, strict=True))
            propose_columns(self._proposal, schema, part, settled)
        if name == "outbound" and value == "cost":
            part.hints.append("whole_demand: true  # if a cost is for all of a customer's demand")

    def _look_up_figures(self, sheet: SurveyedSheet) -> None:
        """Add the places' columns that stand on a sheet of their own, such as `fixed_costs`."""
        for places in self._places:
            table = self._table_of(places.kind)
            keys = (
                at
                for at in range(sheet.width)
                if places.kind in self._finder.kinds_of(sheet.labels[at], sheet.headings[at])
                if sheet.is_unique(at) and places.ids <= sheet.labels[at]
            )
            if table not in self._schemas or (key := next(keys, None)) is None:
                continue
            part = next(one for one in self._proposal.tables[table] if one.sheet is places.sheet)
            for name, position in _figures(sheet, self._schemas[table], key).items():
                if name not in part.columns:
                    part.columns[name] = looked_up(sheet, position, key)
                    self._proposal.used |= {(sheet, WHOLE_SHEET), (sheet, position)}

    def _drop_idle_dimensions(self) -> None:
        """Drop a table of products or the like that the demand does not name.

        Else the demand would hold for each of its rows, and so be multiplied.
        """
        proposal = self._proposal
        demand = proposal.tables.get("demand", [])
        named = {name for part in demand for name in (*part.columns, *part.keys.get("across", ()))}
        for dimension in proposal.problem.roles.dimensions:
            if dimension.column not in named and dimension.weight != "probability":
                dropped = [part.sheet for part in proposal.tables.pop(dimension.table, ())]
                proposal.used = {pair for pair in proposal.used if pair[0] not in dropped}

    def _add_echelons(self) -> None:
        """Add the rows by which plants make the goods, and the other sites pass them on."""
        proposal, (plant, site) = self._proposal, _GROUPS.values()
        defaults: dict[str, dict[str, Any]] = {
            "production": {"site": plant},
            "transfers": {"from": plant, "to": site, "rate": 1},
            "outbound": {"site": site, "rate": 1},
        }
        for name in (name for name in defaults if name not in proposal.tables):
            proposal.rows[name] = [defaults[name]]
            cells = ", ".join(f"{key} {value}" for key, value in defaults[name].items())
            proposal.guesses.append(f"{name} has one row for a whole group: {cells}")

    def _needs(self) -> list[str]:
        proposal, needs = self._proposal, []
        for name, schema in self._schemas.items():
            required = [column.name for column in schema.columns if column.required]
            if schema.required and name not in proposal.tables:
                needs.append(f"the table {name}, with the columns {', '.join(required)}")
            for part in (one for one in proposal.tables.get(name, ()) if one.columns):
                lacking = [] if "across" in part.keys else required
                for column in (column for column in lacking if column not in part.columns):
                    needs.append(f"the column of {show(str(part.sheet.source))} that is {column}")
                    part.hints.append(f"  {column}: ?")
        fields = proposal.problem.parameters.model_fields
        return needs + [f"the parameter {name}" for name in fields if fields[name].is_required()]


def _is_rate(heading: str) -> bool:
    return bool(usual_columns([heading], TableSchema("", (NumberColumn("rate"),)), (), ()))


def _figures(sheet: SurveyedSheet, schema: TableSchema, key: int) -> dict[str, int]:
    """The columns of numbers that the headings name, or the title if there is only one."""
    numeric = {one.name for one in schema.columns if isinstance(one, NumberColumn)}
    found = {n: at[0] for n, at in sheet.matches(schema, [key]).items() if n in numeric}
    spare = [at for at in sheet.numeric if at != key]
    if not found and len(spare) == 1:
        titled = usual_columns([sheet.title], schema, (), ())
        return {name: spare[0] for name in titled if name in numeric}
    return found
