"""What a problem's tables stand for: places, design, flows and dimensions such as periods.

Maps, workbooks, what-if and `verify` read this, so that they need know no table by name.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from scnd_cli.core.errors import suggest
from scnd_cli.core.schema import TableSchema
from scnd_cli.core.tables import Rows, Table

_ECHELONS = ("supplier", "site", "customer")


@dataclass(frozen=True)
class Places:
    """A table of the instance that lists places by `id`, perhaps with `name` and coordinates."""

    table: str
    noun: str  # What one is called, and so the column that names it in a solution.
    echelon: Literal["supplier", "site", "customer"]
    design: str = ""  # The solution's table of those that are open, perhaps with a `level`.
    stays_open: bool = False  # A row of `design` holds from its period on, not for that alone.


@dataclass(frozen=True)
class Flows:
    """A table of the solution whose rows move goods from one kind of place to another."""

    table: str
    origin: str  # The noun of a `Places`, like `destination`.
    destination: str
    columns: tuple[str, str] | None = None  # Those of the two ends, if not named by the nouns.
    quantity: str = "quantity"
    share: str = ""  # A column that gives the flow as a share of demand instead, by default 1.
    routes: bool = False  # A row is a round trip, and its destination a list of stops.

    @property
    def ends(self) -> tuple[tuple[str, str], ...]:
        """The column and the noun of the origin, and then of the destination."""
        nouns = self.origin, self.destination
        return tuple(zip(self.columns or nouns, nouns, strict=True))


@dataclass(frozen=True)
class Dimension:
    """A column that divides demand and flows further, as by period, product or scenario."""

    column: str
    table: str = ""  # The instance's table of its members by `id`, in order.
    weight: str = ""  # The column there by which totals weigh a member, such as its probability.


def _listed_demand(tables: Mapping[str, Table]) -> Rows:
    """The rows of demand: the column `demand` or `mean` of the table `demand` or `customers`."""
    table = tables.get("demand", tables.get("customers", Table({})))
    columns = {
        "customer": table.text("customer" if "demand" in tables else "id"),
        "period": table.numbers("period", 1),
        "demand": table.numbers("demand" if "demand" in table else "mean"),
    }
    return Table(columns).rows()  # type: ignore[arg-type]


@dataclass(frozen=True, kw_only=True)
class Roles:
    """The roles of a problem's tables. Of the defaults, those that it has no table for are idle."""

    places: tuple[Places, ...] = (
        Places("suppliers", "supplier", "supplier", design="suppliers"),
        Places("sites", "site", "site", design="sites", stays_open=True),
        Places("customers", "customer", "customer"),
    )
    flows: tuple[Flows, ...] = (
        Flows("outbound", "site", "customer", share="share"),
        Flows("inbound", "supplier", "site"),
        Flows("routes", "site", "customer", columns=("site", "customers"), routes=True),
    )
    periods: Dimension = Dimension("period")
    dimensions: tuple[Dimension, ...] = ()  # Besides the periods.
    # From an instance's tables, rows of a customer (under its noun), dimensions and `demand`.
    demand: Callable[[Mapping[str, Table]], Rows] = _listed_demand

    def called(self, noun: str) -> Places:
        return next(one for one in self.places if one.noun == noun)

    def in_echelon(self, echelon: str) -> list[Places]:
        return [one for one in self.places if one.echelon == echelon]

    @property
    def facilities(self) -> list[Places]:
        """The places that a solution opens, with the sites first."""
        return sorted((p for p in self.places if p.design), key=lambda p: p.echelon != "site")

    def check(self, tables: Sequence[TableSchema], solution_tables: Sequence[TableSchema]) -> None:
        """Raise a ValueError if a role that is not a default names something that is not there."""
        instance, solution = (
            {schema.name: [column.name for column in schema.columns] for schema in schemas}
            for schemas in (tables, solution_tables)
        )
        nouns = [one.noun for one in self.places]
        if len(set(nouns)) < len(nouns):
            raise ValueError(f"roles: each of the places needs a noun of its own, not {nouns}")
        for places in self.places:
            _require("echelon", places.echelon, _ECHELONS)
        for flows in self.flows:
            for _, noun in flows.ends:
                _require(f"noun in the flows {flows.table}:", noun, nouns)
        for in_solution, table, column in self._named_columns():
            known = solution if in_solution else instance
            _require("solution table" if in_solution else "table", table, list(known))
            _require(f"column of {table}:", column, known[table])

    def _named_columns(self) -> Iterator[tuple[bool, str, str]]:
        """Each column that a role names: whether it is a solution's, its table and its name."""
        for places in (one for one in self.places if one not in Roles.places):
            yield False, places.table, "id"
            if places.design:
                yield True, places.design, places.noun
        for flows in (one for one in self.flows if one not in Roles.flows):
            yield from ((True, flows.table, column) for column, _ in flows.ends)
            if flows.share or flows.quantity != Flows.quantity:
                yield True, flows.table, flows.share or flows.quantity
        for dimension in (one for one in (self.periods, *self.dimensions) if one.table):
            yield False, dimension.table, dimension.weight or "id"


def _require(what: str, name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise ValueError(f"roles: unknown {what} {name!r}. {suggest(name, known)}")
