"""A variant of facility location: open sites must lie a least distance apart."""

from itertools import combinations

import numpy as np

import scnd_cli as scnd


def load(network):
    """`conflict` says, for each two sites, whether they are too close to both be open."""
    conflict = network.distances("sites", "sites") < network.parameters.spacing
    np.fill_diagonal(conflict, False)
    return {"conflict": conflict | conflict.T}


@scnd.variant("facility-location", parameters={"spacing": 0.0}, load=load, restricts=True)
def spaced(network, solution):
    """Facility location in which open sites lie at least `spacing` apart"""
    opened = sorted({network.sites.index(row["site"]) for row in solution["sites"].rows()})
    violations = [
        f"sites {network.sites[j]} and {network.sites[k]} are too close"
        for j, k in combinations(opened, 2)
        if network.conflict[j, k]
    ]
    return scnd.Verdict({}, violations)


@scnd.formulation("spaced", extends="strong")
def pairs(network, options, model):
    """strong, with a row for each two sites that are too close"""
    for j, k in np.argwhere(np.triu(network.conflict)):
        model.add(model.open[j] + model.open[k] <= 1)
