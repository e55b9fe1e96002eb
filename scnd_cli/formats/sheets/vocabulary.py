"""The usual words for tables and columns, in their folded form.

Words come in ranks. A later rank is tried only if no word of an earlier one is there.
"""

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product

from scnd_cli.core.schema import TableSchema

Words = frozenset[str]
CURRENT_SITE = "current_site"


def _words(text: str) -> Words:
    return frozenset(text.split())


def _joined(*parts: Iterable[str]) -> Words:
    return frozenset(map("".join, product(*parts)))


def _plural(words: Words) -> Words:
    return words | {word[:-1] + "ies" if word.endswith("y") else word + "s" for word in words}


_PLANTS = _words("plant factory mill")
NOUNS = {
    "site": _words(
        "site warehouse wh dc depot facility hub distributioncenter distributioncentre candidate "
        "fulfillmentcenter fulfilmentcentre rdc candidatesite candidatelocation lager"
    ),
    "customer": _words(
        "customer cust client store shop retailer outlet market shipto dealer demandpoint "
        "demandnode demandzone customerzone kunde"
    ),
    "supplier": _words("supplier vendor manufacturer") | _PLANTS,
    "product": _words("product sku item article material commodity"),
    "period": _words("period year quarter month week"),
    "vehicle": _words("vehicle truck vehicletype trucktype"),
    "level": _words("level size option"),
}
NOUNS["item"] = NOUNS["product"]
_LOOSELY = {"site": _PLANTS, "customer": _words("region zone demandregion")}
_ID = _words("id code no nr num number key idx index")
_PLACE = _words("location city town place node")
ORIGIN, DESTINATION = _words("from origin source src start"), _words("to destination dest target")
_ANY_PLACE = NOUNS["site"] | NOUNS["customer"] | NOUNS["supplier"] | _PLACE | _LOOSELY["customer"]
_COST = _words("cost costs")
_FREIGHT = _words("transport transportation shipping freight delivery lane")
_OPENING = _words("investment capex") | _joined(
    _words("opening open setup build building construction investment fixedopening"), _COST
)
_DEMAND = _words(
    "demand demands qty quantity volume units pallets orderqty orderquantity totaldemand "
    "demandqty demandquantity demandvolume forecast bedarf menge"
)
_VARIABLE = _joined(_words("unit variable var handling variablehandling production"), _COST)
_LANE_COST = _joined({"", "unit"}, {"", *_FREIGHT}, _COST) | {"freight", "freightrate"}
_COLUMNS = {
    "lat": _words("lat latitude breitengrad"),
    "lon": _words("lon long lng longitude längengrad"),
    "x": _words("x xcoord xcoordinate coordx xpos posx easting"),
    "y": _words("y ycoord ycoordinate coordy ypos posy northing"),
    "demand": _DEMAND,
    "mean": _DEMAND | _words("mean meandemand average averagedemand"),
    "sd": _words("sd std stdev stddev standarddeviation demandsd demandstd"),
    "quantity": _DEMAND - {"demand", "forecast"} | _words("flow amount shipped"),
    "share": _words("share fraction proportion"),
    "capacity": _words(
        "capacity capacities cap maxcapacity maximumcapacity maxthroughput throughputcapacity "
        "storagecapacity supply supplycapacity productioncapacity kapazität"
    ),
    "fixed_cost": _joined({"fixed", "fix", "fixedoperating"}, _COST) | {"rent", "fixkosten"},
    "opening_cost": _OPENING,
    "closing_cost": _joined({"closing", "closure", "shutdown"}, _COST),
    "unit_cost": _VARIABLE | _joined(_VARIABLE | _COST | {"handling"}, {"perunit"}),
    "cost": _joined(_LANE_COST, {"", "perunit"}) | {"rateperunit"},
    "rate": _joined(_LANE_COST | {"rate"}, {"perkm"}),
    "distance": _words(
        "distance distances dist km kilometers kilometres miles meters metres roaddistance "
        "drivingdistance traveldistance entfernung"
    ),
    "time": _words("time duration transittime traveltime leadtime deliverytime"),
    "probability": _words("probability prob"),
    "open": _words("open isopen opened active selected status"),
}
_TABLES = {
    "customers": _words("demand demands"),
    "demand": _words("demands customerdemand forecast orders orderlines"),
    "distances": _joined({"", "road"}, _words("distance distances dist"), {"", "matrix", "table"}),
    "outbound": _joined({"outbound", *_FREIGHT}, {"", "rates", *_COST}, {"", "matrix"})
    | _words("lanes costs costmatrix flows assignment assignments allocation allocations"),
    "inbound": _joined({"inbound"}, {"lanes", "rates", "flows", "freight", *_COST}),
    "vehicles": _words("fleet"),
    "routes": _words("tours"),
}


def nouns(noun: str) -> Words:
    return NOUNS.get(noun, frozenset([noun]))


def noun_of(table: str) -> str:
    return table.removesuffix("s")


def table_words(table: str) -> list[Words]:
    noun = noun_of(table)
    own = _plural(nouns(noun))
    if noun in NOUNS:
        ending = _words("list data master locations location info table")
        own = _joined({"", "candidate", "potential"}, own, {"", *ending})
        return [own, _plural(_LOOSELY.get(noun, frozenset())), _TABLES.get(table, frozenset())]
    return [own | _TABLES.get(table, frozenset())]


def _naming(words: Words) -> list[Words]:
    """The words for a column that names things of one kind."""
    return [_joined(words, _ID), words, _joined(words, {"name", *_PLACE})]


def _end(direction: Words) -> list[Words]:
    return _naming(_joined(direction, {"", *_ANY_PLACE}))


@cache
def column_words(schema: TableSchema, column: str) -> Sequence[Words]:
    names = {one.name for one in schema.columns}
    kind = nouns(noun_of(schema.name))
    if column == "id":
        loose = _LOOSELY.get(noun_of(schema.name), frozenset())
        return [_joined(kind, _ID), _ID, *_naming(kind)[1:], *_naming(loose | _PLACE)]
    if column == "name":
        return [_joined(kind, {"name"}) | kind]
    if column == CURRENT_SITE:
        today = _words("current today todays existing assigned serving baseline asis")
        sites = _joined(today, NOUNS["site"] | {"source"}) | {"servedby", "servedfrom"}
        return [*_naming(sites), *_naming(NOUNS["site"] - {"site", "candidate"})]
    if column in ("from", "to"):
        direction, nearest = (ORIGIN, "supplier") if column == "from" else (DESTINATION, "customer")
        return [*_end(direction), *_naming(NOUNS[nearest]), *_naming(NOUNS["site"])]
    if column in NOUNS:
        return _reference_words(schema, column)
    words = _COLUMNS.get(column, frozenset([column.replace("_", "")]))
    if column == "fixed_cost" and "opening_cost" not in names:
        words |= _OPENING
    if "id" in names or column == "demand":  # Such as `Store latitude` and `Warehouse capacity`.
        words |= _joined(kind | NOUNS["customer"] if column == "demand" else kind, words)
    return [words]


def _reference_words(schema: TableSchema, column: str) -> list[Words]:
    """Those of a column that names a member of another table."""
    ends = [one.name for one in schema.columns if one.name in ("supplier", "site", "customer")]
    ranks = _naming(NOUNS[column])
    if len(ends) == 2 and column in ends:
        ranks += _end(ORIGIN if column == ends[0] else DESTINATION)
    ranks += _naming(_LOOSELY.get(column, frozenset()))
    return [*ranks, _ID, *_naming(_PLACE)] if ends == [column] else ranks
