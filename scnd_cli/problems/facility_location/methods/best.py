"""The location search, with each level of a site as one of its options."""

from functools import partial

from scnd_cli.core.method import Context
from scnd_cli.problems.shared.feasibility import refuse_infeasible
from scnd_cli.problems.shared.network import Network
from scnd_cli.problems.shared.searching import Translation, best_method, site_tier
from scnd_cli.problems.shared.solutions import write_service
from scnd_cli.solving.location.data import Data


def translate(network: Network, _: Context) -> Translation:
    refuse_infeasible(network)
    sites = site_tier(network, network.levels)
    data = Data(network.demand, sites, single_source=network.single_source)
    return data, partial(write_service, network)


METHOD = best_method(translate)
