"""The location search, with a tier of suppliers. With stacking, an option is a set of levels."""

from dataclasses import replace
from functools import partial

import numpy as np

from scnd_cli.core.method import Context, Toy
from scnd_cli.core.problem import Solution
from scnd_cli.families.location.best import Translation, best_method, site_tier
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.search.arrays import LocationArrays, Tier
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.problems.two_stage.feasibility import refuse_infeasible
from scnd_cli.problems.two_stage.instance import TwoStageNetwork
from scnd_cli.problems.two_stage.solutions import read_design, write_design
from scnd_cli.problems.two_stage.stacking import singly, useful_stacks


def translate(network: TwoStageNetwork, context: Context) -> Translation:
    refuse_infeasible(network)
    demand = float(network.demand.sum())
    sites, plants = (
        useful_stacks(levels, demand, context.check_clock) if network.stacked else singly(levels)
        for levels in (network.levels, network.supplier_levels)
    )
    options = FacilityOptions.of(
        plants.levels.owner,
        capacity=plants.levels.capacity.clip(max=demand),
        fixed=plants.levels.fixed_cost,
        unit=plants.levels.unit_cost,
        may_open=np.ones(len(network.suppliers), dtype=bool),
    )

    def write(design: Design) -> Solution:
        levels, supplier_levels = sites.expand(design.levels), plants.expand(design.supplier_levels)
        return write_design(
            network, replace(design, levels=levels, supplier_levels=supplier_levels)
        )

    tiers = site_tier(network, sites.levels), Tier(network.inbound, options)
    return LocationArrays(network.demand, *tiers), write, partial(read_design, network)


METHOD = best_method(translate, Toy("amiri", {"customers": 4, "sites": 2, "suppliers": 2}))
