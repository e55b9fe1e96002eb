"""The location search, with each level of a site as one of its options."""

from functools import partial

from scnd_cli.core.method import Context, Toy
from scnd_cli.families.location.best import Translation, best_method, site_tier
from scnd_cli.families.location.data import Network
from scnd_cli.families.location.feasibility import refuse_infeasible
from scnd_cli.families.location.search.arrays import LocationArrays
from scnd_cli.families.location.search.toys import cluster_pricing, relocation_and_tabu
from scnd_cli.families.location.solutions import read_service, write_service


def translate(network: Network, _: Context) -> list[Translation]:
    refuse_infeasible(network)
    sites = site_tier(network, network.levels)
    data = LocationArrays(network.demand, sites, single_source=network.single_source)
    return [(data, partial(write_service, network), partial(read_service, network))]


METHOD = best_method(
    translate,
    Toy("yang", {"customers": 6, "sites": 3}),
    Toy("pallet-levels", {"customers": 3, "sites": 2, "levels": [1e9]}),  # No capacity binds.
    relocation_and_tabu,
    cluster_pricing,
)
