"""Proofs without a search that a delivery-delay network has no solution."""

from scnd_cli.families.location.feasibility import Diagnosis, Supply
from scnd_cli.families.network.reasons import PlaceNames
from scnd_cli.problems.delivery_delay.instance import DelayNetwork


def refuse_infeasible(network: DelayNetwork) -> None:
    _diagnosis(network).refuse_quickly()


def screen(network: DelayNetwork) -> str:
    return _diagnosis(network).screen()


def _diagnosis(network: DelayNetwork) -> Diagnosis:
    suppliers = PlaceNames.of("supplier", network.suppliers, network.supplier_names)
    return Diagnosis(network, supply=Supply(suppliers, network.supply, network.inbound_lanes))
