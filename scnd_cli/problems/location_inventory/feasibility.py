"""Proofs without a search that a location-inventory network has no solution."""

import numpy as np

from scnd_cli.core.tables import Bools
from scnd_cli.families.location.feasibility import Diagnosis
from scnd_cli.problems.location_inventory.instance import InventoryNetwork


def refuse_infeasible(network: InventoryNetwork) -> None:
    _diagnosis(network).refuse_quickly()


def screen(network: InventoryNetwork) -> str:
    return _diagnosis(network).screen()


def lacks_home_lane(network: InventoryNetwork) -> Bools:
    """The sites that cannot open, as an open site serves the customer at its own place."""
    cut_off, towns = np.zeros(len(network.sites), dtype=bool), np.flatnonzero(network.home >= 0)
    cut_off[towns] = np.isinf(network.unit_cost[towns, network.home[towns]])
    return cut_off


def _diagnosis(network: InventoryNetwork) -> Diagnosis:
    words = "without the lanes to serve the customer of the same ID, as an open site must"
    return Diagnosis(network, barred={words: lacks_home_lane(network)})
