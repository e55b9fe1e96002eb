"""Proofs without a search that a two-stage network has no solution."""

import numpy as np

from scnd_cli.families.location.feasibility import Diagnosis, Supply
from scnd_cli.families.network.reasons import PlaceNames
from scnd_cli.problems.two_stage.instance import TwoStageNetwork


def refuse_infeasible(network: TwoStageNetwork) -> None:
    _diagnosis(network).refuse_quickly()


def screen(network: TwoStageNetwork) -> str:
    return _diagnosis(network).screen()


def _diagnosis(network: TwoStageNetwork) -> Diagnosis:
    supply = Supply(
        PlaceNames.of("supplier", network.suppliers, network.supplier_names),
        network.supplier_levels.most_capacity(len(network.suppliers), stacked=network.stacked),
        np.isfinite(network.inbound),
    )
    return Diagnosis(network, stacked=network.stacked, supply=supply)
