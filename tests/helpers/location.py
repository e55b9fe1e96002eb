"""Small facility location instances."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import linprog

from helpers.running import generated, solve
from scnd_cli.core.errors import Infeasible
from scnd_cli.families.location.search.settings import LocationSettings

# A good incumbent would hide a bound that cuts off too much.
WITHOUT_HEURISTICS = LocationSettings(heuristics=False, rounding=False)


def line(**changes):
    """Sites at 0 and 10, customers at 1, 4 and 9. The optimum opens both: 50 + 10 + 80 + 30."""
    return {
        "problem": "facility-location",
        "customers": [
            {"id": "a", "x": 1, "y": 0, "demand": 10},
            {"id": "b", "x": 4, "y": 0, "demand": 20},
            {"id": "c", "x": 9, "y": 0, "demand": 30},
        ],
        "sites": [
            {"id": "W", "x": 0, "y": 0, "capacity": 40, "fixed_cost": 20},
            {"id": "E", "x": 10, "y": 0, "capacity": 60, "fixed_cost": 30},
        ],
    } | changes


def pallets(**settings):
    return generated("pallet-levels", **settings)


def optimum(document, method, tuning=None):
    """What an exact method proves, or infinity."""
    try:
        context = solve(document, method, gap_tolerance=0, tuning=tuning)
    except Infeasible:
        return math.inf
    assert context.bound == pytest.approx(context.objective, rel=1e-6, abs=1e-9)
    return context.objective


def assert_encodes(model, translation, solution, cost):
    """That a solution becomes a feasible point of the model, at this cost."""
    point = np.zeros(len(model.columns))
    translation.encode(solution, point)
    for variable, value in zip(model.columns, point.tolist(), strict=True):
        variable.varValue = value
    assert all(constraint.valid(1e-6) for constraint in model.lp.constraints())
    assert model.cost(model.lp.objective.value()) == pytest.approx(cost)


def random_instance(seed, most_sites=4, most_customers=5):
    """Any mix of the problem's features, often infeasible and full of ties."""
    rng = random.Random(seed)
    whole = rng.random() < 0.5

    def number(high, low=0):
        return rng.randint(low, high) if whole else round(rng.uniform(low, high), 2)

    def place(label):
        return {"id": label, "x": rng.randint(0, 20), "y": rng.randint(0, 20)}

    sites = [place(f"D{j}") for j in range(rng.randint(-(-most_sites // 3), most_sites))]
    count = rng.randint(-(-most_customers // 3), most_customers)
    customers = [place(f"C{i}") | {"demand": number(9)} for i in range(count)]
    typical = math.ceil(rng.choice([1.3, 2, 4]) * 4.5 * count / len(sites))
    unlimited, unit, fixed = (
        rng.choice([0, 0, 0, 0.3, 1]),
        rng.choice([0, 4]),
        rng.choice([0, 60, 300]),
    )

    def building():
        capacity = None if rng.random() < unlimited else number(2 * typical)
        return {"capacity": capacity, "fixed_cost": number(fixed), "unit_cost": number(unit)}

    parameters = {"single_source": rng.random() < 0.5, "outbound_rate": rng.choice([1, 0.3])}
    document = {"problem": "facility-location", "parameters": parameters}
    document |= {"sites": sites, "customers": customers}
    for site in sites:
        site["force"] = rng.choices([None, "open", "closed"], [8, 1, 1])[0]
    if rng.random() < 0.5:
        document["levels"] = [
            {"site": site["id"], "level": level} | building()
            for site in sites
            for level in range(rng.randint(1, 3))
        ]
    else:
        for site in sites:
            site |= building()
    if rng.random() < 0.5:
        kept = rng.choice([1, 1, 0.7])
        document["outbound"] = [
            {"site": site["id"], "customer": customer["id"], "cost": number(15)}
            for site in sites
            for customer in customers
            if rng.random() < kept
        ]
    if rng.random() < 0.3:
        document["suppliers"] = [
            place(f"S{k}") | {"share": 0.5, "rate": number(2), "product": rng.choice([None, "p"])}
            for k in range(3)
        ]
    if rng.random() < 0.3:
        parameters["open_sites"] = rng.randint(1, len(sites))
    if rng.random() < 0.15:
        parameters["max_distance"] = rng.randint(8, 20)
    return document


def split_cost(cost, demand, capacity):
    sites, customers = cost.shape
    result = linprog(
        np.where(np.isfinite(cost), cost, 0).ravel(),
        A_ub=np.kron(np.eye(sites), np.ones(customers)),
        b_ub=np.minimum(capacity, demand.sum() + 1),
        A_eq=np.tile(np.eye(customers), sites),
        b_eq=demand,
        bounds=[(0, None if math.isfinite(one) else 0) for one in cost.ravel()],
    )
    return result.fun if result.success else math.inf
