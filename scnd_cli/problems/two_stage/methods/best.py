"""The location search, with a tier of suppliers. With stacking, an option is a set of levels."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from scnd_cli.core.method import Context, Toy
from scnd_cli.core.problem import Solution
from scnd_cli.families.location.best import Translation, best_method, site_tier
from scnd_cli.families.location.costs import MatrixCosts
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.search.arrays import LocationArrays, Tier
from scnd_cli.families.network.facility_options import FacilityOptions
from scnd_cli.problems.two_stage.feasibility import refuse_infeasible
from scnd_cli.problems.two_stage.instance import TwoStageNetwork
from scnd_cli.problems.two_stage.solutions import read_design, write_design
from scnd_cli.problems.two_stage.stacking import Stacks, singly, useful_stacks

_FIRST_STACKS, _GROWTH = 256, 4  # At each place.


def translate(network: TwoStageNetwork, context: Context) -> Iterator[Translation]:
    """Where there are very many stacks, relaxations with ever more of them come first."""
    refuse_infeasible(network)
    both, demand = (network.levels, network.supplier_levels), float(network.demand.sum())
    if not network.stacked:
        yield _translation(network, *map(singly, both), exact=True)
    most, exact = _FIRST_STACKS, not network.stacked
    while not exact:
        (sites, all_sites), (plants, all_plants) = (
            useful_stacks(levels, demand, most, context.check_clock) for levels in both
        )
        most, exact = most * _GROWTH, all_sites and all_plants
        yield _translation(network, sites, plants, exact=exact)


def _translation(
    network: TwoStageNetwork, sites: Stacks, plants: Stacks, *, exact: bool
) -> Translation:
    options = FacilityOptions.of(
        plants.levels.owner,
        capacity=plants.levels.capacity.clip(max=network.demand.sum()),
        fixed=plants.levels.fixed_cost,
        unit=plants.levels.unit_cost,
        may_open=np.ones(len(network.suppliers), dtype=bool),
    )

    def write(design: Design) -> Solution:
        levels, supplier_levels = sites.expand(design.levels), plants.expand(design.supplier_levels)
        return write_design(
            network, replace(design, levels=levels, supplier_levels=supplier_levels)
        )

    outbound = Tier(MatrixCosts(network.unit_cost), site_tier(network, sites.levels).options)
    tiers = outbound, Tier(MatrixCosts(network.inbound), options)
    return LocationArrays(network.demand, *tiers, exact=exact), write, partial(read_design, network)


METHOD = best_method(translate, Toy("amiri", {"customers": 4, "sites": 2, "suppliers": 2}))
