"""The parameters and the tables of network-design's instances and solutions."""

from pydantic import Field

from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, TableSchema, TextColumn
from scnd_cli.core.units import ScaledDistances
from scnd_cli.families.network.levels import CAPACITY, FIXED_COST, levels_table
from scnd_cli.families.network.places import DISTANCES, FORCE, places_table


class Parameters(ScaledDistances):
    """The parameters of a network-design instance."""

    single_source: bool = Field(False, description="one site serves all of a customer's demand")
    outbound_rate: float = Field(
        1.0, ge=0, le=LARGEST_NUMBER, description="per weight and distance, without table outbound"
    )
    max_distance: float | None = Field(
        None, ge=0, le=LARGEST_NUMBER, description="of an outbound lane"
    )
    unmet_cost: float | None = Field(
        None, ge=0, le=LARGEST_NUMBER, description="per unit; without it, all demand is met"
    )
    carbon_price: float = Field(0.0, ge=0, le=LARGEST_NUMBER, description="per unit of emissions")
    carbon_cap: float | None = Field(
        None, ge=0, le=LARGEST_NUMBER, description="on the emissions of each period and scenario"
    )
    horizon: float | None = Field(
        None, ge=1e-6, le=1e6, description="the years over which opening and closing are paid for"
    )
    interest_rate: float = Field(0.0, ge=0, le=1e3, description="a year, over the horizon")


def _zero(name: str) -> NumberColumn:
    return NumberColumn(name, default=0)


def _members(name: str, column: NumberColumn, *, ordered: bool = False) -> TableSchema:
    columns = TextColumn("id", required=True), TextColumn("name"), column
    return TableSchema(name, columns, key=("id",), ordered=ordered)


def _rules(
    name: str, keys: tuple[str, ...], *values: NumberColumn, required: bool = False
) -> TableSchema:
    """A table whose keys may be blank, and may name a group in place of a site or customer."""
    columns = (TextColumn(key, refers_to=DIMENSIONS.get(key, "")) for key in keys)
    return TableSchema(name, (*columns, *values), key=keys, required=required)


def _flows(name: str, origin: str, destination: str) -> TableSchema:
    ends = TextColumn(origin, required=True), TextColumn(destination, required=True)
    quantity = NumberColumn("quantity", required=True, low=-LARGEST_NUMBER)
    return TableSchema(name, (*ends, *map(TextColumn, DIMENSIONS), quantity))


DIMENSIONS = {"product": "products", "period": "periods", "scenario": "scenarios"}
LEVEL_COLUMNS = ("capacity", "min_throughput", "fixed_cost", "opening_cost", "unit_cost")

_GROUP, _UNIT_COST = TextColumn("group"), _zero("unit_cost")
_LEVEL = _zero("min_throughput"), _zero("opening_cost"), _UNIT_COST
_PRICES = (NumberColumn(name, default=0, no_route=True) for name in ("cost", "rate"))
_LANE = *_PRICES, _zero("emissions")

TABLES = (
    places_table("customers", _GROUP),
    places_table(
        "sites",
        *(_GROUP, CAPACITY, FIXED_COST, *_LEVEL, _zero("closing_cost")),
        *(TextColumn("existing", boolean=True), FORCE),
    ),
    _rules(
        "demand",
        ("customer", *DIMENSIONS),
        *(NumberColumn("demand", required=True), NumberColumn("unmet_cost")),
        required=True,
    ),
    _members("products", NumberColumn("weight", default=1, low=1 / LARGEST_NUMBER)),
    _members("periods", NumberColumn("discount", default=1), ordered=True),
    _members("scenarios", NumberColumn("probability", required=True, high=1)),
    levels_table("levels", "site", *_LEVEL),
    _rules("production", ("site", "product"), _UNIT_COST, CAPACITY, _zero("emissions")),
    _rules("handling", ("site", "product"), CAPACITY, _UNIT_COST),
    _rules("outbound", ("site", "customer", "product"), *_LANE),
    _rules("transfers", ("from", "to", "product"), *_LANE),
    _rules(
        "outages", ("site", "period", "scenario"), NumberColumn("available", required=True, high=1)
    ),
    _rules("counts", ("group",), _zero("min_open"), NumberColumn("max_open")),
    TableSchema(
        "service",
        (NumberColumn("distance", required=True), NumberColumn("share", required=True, high=1)),
        key=("distance",),
    ),
    DISTANCES,
)

# They have no keys: a repeated or unknown ID is for the checker to find.
SOLUTION_TABLES = (
    TableSchema(
        "sites", (TextColumn("site", required=True), TextColumn("level"), TextColumn("period"))
    ),
    _flows("outbound", "site", "customer"),
    _flows("transfers", "from", "to"),
)
