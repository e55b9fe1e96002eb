"""Compiles every kernel of the search, or loads it from the cache, by using it on a toy."""

from functools import partial

import numpy as np

from scnd_cli.core.instance import parse_instance
from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.problems.facility_location.search.space import NODE, LocationSpace
from scnd_cli.solving.kernels.interchange import interchange

_TOY = {
    "problem": "facility-location",
    "parameters": {"single_source": True},
    "customers": [{"id": x, "x": x, "y": 0, "demand": 2} for x in range(3)],
    "sites": [{"id": x, "x": x, "y": 0, "capacity": 5, "fixed_cost": 9} for x in range(3)],
}


def warm_up() -> None:
    instance = parse_instance(_TOY)
    network = instance.network()
    check = partial(instance.problem.verify, network)
    context = Context(Limits(time_limit=1e6), 0, check, lambda _: None)
    space = LocationSpace(network, context)
    data, pick = space.data, np.array([1, 0, 1])
    space.relaxation.solve(space.relaxation.root(), NODE, space.cutoff)
    space.incumbent.try_pick(pick)
    interchange(data.cost, data.demand, data.menu, pick, context.check_clock)
