"""Network design: every design and choice of sources, with its flows by an exact simplex method."""

import itertools
import math
from fractions import Fraction
from functools import cache

from differential.flows import STATED, exact
from differential.odd import oddify
from differential.simplex import minimum


def draw(rng):
    """Each feature now and then. Every key is spelt out, so that no row overlaps another."""

    def members(names, chance):
        return list(names) if rng.random() < chance else [None]

    def rows(chance, cells, **keys):
        drawn = (dict(zip(keys, key, strict=True)) for key in itertools.product(*keys.values()))
        kept = (row | cells() for row in drawn if rng.random() < chance)
        return [{name: cell for name, cell in row.items() if cell is not None} for row in kept]

    def maybe(chance, low, high):
        return rng.randint(low, high) if rng.random() < chance else None

    def level():
        costs = {name: maybe(0.7, 0, 60) for name in ("fixed_cost", "opening_cost")}
        loads = {"capacity": maybe(0.7, 12, 50), "min_throughput": maybe(0.2, 1, 12)}
        return costs | loads | {"unit_cost": maybe(0.5, 0, 3)}

    def site():
        force = rng.choice([None] * 8 + ["open", "closed"])
        return level() | {"x": rng.randint(0, 9), "y": 0, "force": force}

    def lane():
        return {"cost": rng.randint(0, 9), "rate": maybe(0.5, 0, 2), "emissions": maybe(0.5, 0, 1)}

    def demand():
        return {"demand": rng.randint(0, 9), "unmet_cost": maybe(0.15, 0, 40)}

    def making():
        return {"unit_cost": rng.randint(0, 9), "capacity": maybe(0.5, 5, 30), "emissions": 1}

    sites, customers = "ABC"[: rng.choice([2, 3])], "xyz"[: rng.choice([1, 2, 2, 3])]
    products, periods, scenarios = members("pq", 0.4), members("12", 0.3), members("uv", 0.25)
    when = {"period": periods, "scenario": scenarios}
    tables = {
        "customers": rows(1, lambda: {"x": rng.randint(0, 9), "y": 3}, id=customers),
        "sites": rows(1, site, id=sites),
        "products": rows(products != [None], lambda: {"weight": rng.choice([0.5, 2])}, id=products),
        "periods": rows(periods != [None], lambda: {"discount": rng.choice([0.5, 1])}, id=periods),
        "scenarios": rows(scenarios != [None], lambda: {"probability": 0.5}, id=scenarios),
        "demand": rows(1, demand, customer=customers, product=products, **when),
        "levels": rows(rng.random() < 0.3, level, site="A", level=["small", "large"]),
        "production": rows(rng.choice([0, 0.7]), making, site=sites, product=products),
        "handling": rows(0.15, lambda: {"capacity": maybe(1, 0, 15)}, site=sites, product=products),
        "outbound": rows(rng.choice([0, 0.8, 1]), lane, site=sites, customer=customers),
        "transfers": rows(rng.choice([0, 0.8]), lane, **{"from": sites, "to": sites}),
        "outages": rows(0.1, lambda: {"available": rng.choice([0, 0.5])}, site=sites, **when),
        "counts": rows(0.2, lambda: {"min_open": maybe(1, 0, 2), "max_open": 2}, group=[None]),
        "service": rows(0.15, lambda: {"share": rng.choice([0.5, 1])}, distance=[5]),
    }
    tables["transfers"] = [row for row in tables["transfers"] if row["from"] != row["to"]]
    for row in tables["sites"]:
        if rng.random() < 0.3:
            row["existing"] = "small" if tables["levels"] and row["id"] == "A" else True
            row["closing_cost"] = rng.randint(0, 40)
    parameters = {
        "single_source": rng.random() < 0.3,
        "unmet_cost": maybe(0.25, 5, 40),
        "max_distance": maybe(0.1, 5, 8),
        "carbon_price": maybe(0.3, 0, 2),
        "carbon_cap": maybe(0.2, 10, 80),
        "horizon": maybe(0.3 * (periods == [None]), 1, 5),
    }
    given = {name: value for name, value in parameters.items() if value is not None}
    present = {name: own for name, own in tables.items() if own}
    document = oddify(rng, {"problem": "network-design", "parameters": given, **present})
    for row in [*document["sites"], *document.get("levels", [])]:
        if row.get("min_throughput", 0) > row.get("capacity", math.inf):
            del row["min_throughput"]
    return document


def brute_force(document, stretch=STATED):
    """A shortest path through the periods, over each period's choices of levels."""
    sites, annuity = document["sites"], Fraction(1, document["parameters"].get("horizon", 1))
    levels = [_rows(document, "levels", site=one["id"]) or [one] for one in sites]
    choices = [
        [None] * (one.get("force") != "open") + [*range(len(own))] * (one.get("force") != "closed")
        for one, own in zip(sites, levels, strict=True)
    ]
    designs = [
        design
        for design in itertools.product(*choices)
        if all(
            row.get("min_open", 0) <= len(design) - design.count(None) <= row.get("max_open", 9)
            for row in document.get("counts", [])
        )
    ]

    def change(before, after):
        return sum(
            exact(one.get("closing_cost", 0) if new is None else own[new].get("opening_cost", 0))
            for one, own, old, new in zip(sites, levels, before, after, strict=True)
            if old != new
        )

    reached = {tuple(0 if one.get("existing") else None for one in sites): 0}
    for period in document.get("periods", [{"id": None}]):
        discount, earlier, reached = exact(period.get("discount", 1)), reached, {}
        for design in designs if earlier else ():
            pairs = zip(sites, levels, design, strict=True)
            built = {one["id"]: own[k] for one, own, k in pairs if k is not None}
            cost = sum(exact(level.get("fixed_cost", 0)) for level in built.values())
            for scenario in document.get("scenarios", [{"id": None, "probability": 1}]):
                when = {"period": period["id"], "scenario": scenario["id"]}
                cost += exact(scenario["probability"]) * _flows(document, built, when, stretch)
            if cost < math.inf:
                reached[design] = discount * cost + min(
                    paid + discount * annuity * change(old, design) for old, paid in earlier.items()
                )
    return min(reached.values(), default=math.inf)


def _rows(document, table, **keys):
    return [row for row in document.get(table, []) if all(row.get(k) == v for k, v in keys.items())]


def _flows(document, built, when, stretch):
    demand = [row for row in _rows(document, "demand", **when) if row["demand"]]
    customers = sorted({row["customer"] for row in demand})
    if not (document["parameters"].get("single_source") and built):
        return _cheapest(document, built, when, demand, dict.fromkeys(customers, built), stretch)
    return min(
        _cheapest(document, built, when, demand, dict(zip(customers, pick, strict=True)), stretch)
        for pick in itertools.product([[site] for site in built], repeat=len(customers))
    )


def _cheapest(document, built, when, demand, sources, stretch):
    """The linear program of one period and scenario. Its rows are named by tuples."""
    parameters, columns = document["parameters"], []
    places = {row["id"]: (row["x"], row["y"]) for row in document["sites"] + document["customers"]}
    weight = {row["id"]: exact(row.get("weight", 1)) for row in document.get("products", [])}
    weight = weight or {None: Fraction(1)}
    total = sum(exact(row["demand"]) * weight[row.get("product")] for row in demand)
    equal, at_most = {}, {}

    @cache
    def handling(site, product):
        return next(iter(_rows(document, "handling", site=site, product=product)), {})

    def add(cost, emitted, terms):
        cost += emitted * exact(parameters.get("carbon_price", 0))
        columns.append((cost, terms | {"carbon": emitted}))

    def ship(site, to, product, lane, terms):
        haul = weight[product] * exact(math.dist(places[site], places[to]))
        cost = exact(lane.get("cost", 0)) + exact(lane.get("rate", 0)) * haul
        cost += exact(built[site].get("unit_cost", 0)) * weight[product]
        terms |= {("balance", site, product): 1, ("handling", site, product): 1}
        terms |= {("most", site): weight[product], ("least", site): -weight[product]}
        add(cost, exact(lane.get("emissions", 0)) * haul, terms)

    for row in demand:
        customer, product = key = row["customer"], row.get("product")
        equal[key] = exact(row["demand"])
        if (unmet := row.get("unmet_cost", parameters.get("unmet_cost"))) is not None:
            add(exact(unmet), 0, {key: 1})
        for site in sources[customer]:
            lanes = _rows(document, "outbound", site=site, customer=customer)
            distance = math.dist(places[site], places[customer])
            near = {"service": -weight[product] * (distance <= 5)}
            if distance <= parameters.get("max_distance", math.inf):
                for lane in lanes if "outbound" in document else [{"rate": 1}]:
                    ship(site, customer, product, lane, {key: 1} | near)
    for site, product in itertools.product(built, weight):
        equal["balance", site, product] = 0
        if "capacity" in handling(site, product):
            at_most["handling", site, product] = exact(handling(site, product)["capacity"], stretch)
        made = _rows(document, "production", site=site, product=product)
        for row in made if "production" in document else [{}]:
            terms = {("balance", site, product): -1, ("made", site, product): 1}
            add(exact(row.get("unit_cost", 0)), exact(row.get("emissions", 0)), terms)
            if "capacity" in row:
                at_most["made", site, product] = exact(row["capacity"], stretch)
        for lane in _rows(document, "transfers", **{"from": site}):
            if lane["to"] in built:
                ship(site, lane["to"], product, lane, {("balance", lane["to"], product): -1})
    for site, level in built.items():
        outages = _rows(document, "outages", site=site, **when)
        available = exact(outages[0]["available"]) if outages else 1
        capacity = exact(level["capacity"]) * available if "capacity" in level else total
        at_most["most", site] = min(capacity, total) * stretch if available else 0
        at_most["least", site] = -exact(level.get("min_throughput", 0)) * available / stretch
    for row in document.get("service", []):
        at_most["service"] = -exact(row["share"]) * total / stretch
    if "carbon_cap" in parameters:
        at_most["carbon"] = exact(parameters["carbon_cap"], stretch)
    return minimum(columns, equal, at_most)
