"""Compiles every kernel of the search, or loads it from the cache, by using it on a toy."""

import numpy as np

from scnd_cli.core.limits import Limits
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Verdict
from scnd_cli.families.location.search.arrays import Data, Tier
from scnd_cli.families.location.search.kernels.interchange import interchange
from scnd_cli.families.location.search.space import NODE, LocationSpace
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.solving.kernels.jit import compiled_apart


@compiled_apart
def warm_up() -> None:
    ones, pick = np.ones(3), np.array([1, 0, 1])
    menu = FacilityOptions.of(
        np.arange(3), capacity=2.5 * ones, fixed=9 * ones, unit=ones, may_open=ones > 0
    )
    data = Data(ones, Tier(1 - np.eye(3), menu), single_source=True, exact=False)
    context = Context(Limits(time_limit=1e6), 0, lambda _: Verdict({"any": 99}, []), lambda _: None)
    space = LocationSpace(data, lambda _: {}, context)
    space.relaxation.solve(space.relaxation.root(), NODE, space.cutoff)
    space.incumbent.try_pick(pick)
    interchange(data.cost, data.demand, menu, pick, context.check_clock)
