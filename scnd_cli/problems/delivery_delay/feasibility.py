"""Proofs of infeasibility that need no search."""

from scnd_cli.problems.delivery_delay.instance import DelayNetwork
from scnd_cli.problems.shared.feasibility import Diagnosis, Supply
from scnd_cli.problems.shared.reasons import Places


def refuse_infeasible(network: DelayNetwork) -> None:
    _diagnosis(network).refuse_quickly()


def screen(network: DelayNetwork) -> str:
    return _diagnosis(network).screen()


def _diagnosis(network: DelayNetwork) -> Diagnosis:
    suppliers = Places.of("supplier", network.suppliers, network.supplier_names)
    return Diagnosis(network, supply=Supply(suppliers, network.supply, network.inbound_lanes))
