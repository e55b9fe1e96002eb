"""What the two routing problems share: their odd distances, and a list of all sets of routes."""

import math
from functools import cache
from itertools import permutations, product
from typing import NamedTuple

from differential.flows import exact
from differential.odd import cells, huge


class Route(NamedTuple):
    site: str
    customers: tuple
    load: object  # An exact fraction.
    length: float


def odd_roads(rng, document):
    """Some legs are no road, one way or both. The others may then have many digits."""
    if "distances" in document and rng.random() < 0.5:
        factor = rng.choice([1, 1.04, 0.013])
        for row in document["distances"]:
            row["distance"] *= factor
        huge(rng, cells(document, "distance"))
    return document


def fits(amount, row, stretch, key="capacity"):
    return amount <= exact(row.get(key), stretch)


def distances(document):
    table = {(row["from"], row["to"]): row["distance"] for row in document.get("distances", [])}
    kinds = ("customers", "sites", "suppliers")
    points = {row["id"]: (row["x"], row["y"]) for kind in kinds for row in document.get(kind, [])}
    return lambda a, b: table[a, b] if table else math.dist(points[a], points[b])


def least_cost(document, cost):
    """Over all partitions and sites. `cost(opened, routes)` adds the problem's own costs."""
    demand = {row["id"]: exact(row["demand"]) for row in document["customers"] if row["demand"]}
    sites = {row["id"]: row for row in document["sites"] if row.get("force") != "closed"}
    distance = distances(document)

    @cache
    def route(site, group):
        paths = ((site, *order, site) for order in permutations(group))
        length = min(sum(map(distance, path, path[1:])) for path in paths)
        return Route(site, group, sum(map(demand.get, group)), length)

    forced = {label for label, site in sites.items() if site.get("force")}
    least = math.inf
    for groups in _partitions(list(demand)):
        for homes in product(sites, repeat=len(groups)):
            routes = list(map(route, homes, groups))
            opened = [sites[label] for label in sorted({*homes, *forced})]
            total = sum(site.get("fixed_cost", 0) for site in opened)
            total += sum(sites[one.site].get("unit_cost", 0) * float(one.load) for one in routes)
            if total < least:
                least = min(least, total + cost(opened, routes))
    return least


def _partitions(items):
    if not items:
        yield []
        return
    for rest in _partitions(items[1:]):
        yield [(items[0],), *rest]
        for k, group in enumerate(rest):
            yield [*rest[:k], (items[0], *group), *rest[k + 1 :]]
