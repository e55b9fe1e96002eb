"""The decisions on which a node can be split."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.near_lanes import OpenLanes
from scnd_cli.families.location.search.residual import RelaxedSolution
from scnd_cli.solving.search.node_solver import Branch

_MOST_BRANCHES = 40
_MOST_LANE_BRANCHES = 3
# Clear fractions come first. But a sliver of a site matters too, if it helps to cover demand.
_UNDECIDED = {False: (0.1, 0.002), True: (0.03, 0.002)}  # By whether capacities bind.


class Decision(NamedTuple):
    """A statement that a branch makes true or false.

    'option': the facility `subject` takes the option `target` or a larger one. 'count': the tier
    `subject` opens at least `target` facilities. 'lane': the site serves the customer.
    """

    kind: str
    subject: int
    target: int


def branches(data: LocationArrays, node: LocationNode, relaxed: RelaxedSolution) -> list[Branch]:
    """Empty only if the node leaves nothing to decide."""
    options = _option_branches(data, node, relaxed)
    for margin in _UNDECIDED[data.capacitated]:
        if undecided := [b for b in options if margin < b.value < 1 - margin]:
            return undecided
    if not data.binary:
        return options[:1]
    lanes = _lane_branches(data, relaxed)
    return lanes or options[:1]


def _option_branches(
    data: LocationArrays, node: LocationNode, relaxed: RelaxedSolution
) -> list[Branch]:
    allowed, margins = node.allowed, _UNDECIDED[data.capacitated]
    at_least = np.cumsum(relaxed.options[:, ::-1], axis=1)[:, ::-1]
    site, option = np.nonzero(allowed & (np.cumsum(allowed, axis=1) > 1))
    values = at_least[site, option]
    fractionality = np.minimum(values, 1 - values)
    stake = fractionality * (data.fixed[site, option] + (data.fixed.mean() or 1.0) / 10)
    nearly_integral = (fractionality <= margin for margin in reversed(margins))
    order = np.lexsort((-stake, *nearly_integral))[:_MOST_BRANCHES]
    found = [
        Branch(Decision("option", int(site[k]), int(option[k])), float(values[k])) for k in order
    ]
    for tier, (rows, (fewest, most)) in enumerate(zip(data.rows, node.counts, strict=True)):
        count, part = divmod(float(at_least[rows, 1].sum()), 1)
        if found and fewest <= count < most and min(part, 1 - part) > min(margins):
            found.insert(0, Branch(Decision("count", tier, int(count) + 1), part))
    return found


def _lane_branches(data: LocationArrays, relaxed: RelaxedSolution) -> list[Branch]:
    site, share = relaxed.site, relaxed.share
    fractionality = np.where(relaxed.undecided, data.demand * (1e-9 + share * (1 - share)), -1.0)
    return [
        Branch(Decision("lane", int(site[i]), int(i)), float(share[i]))
        for i in np.argsort(-fractionality, kind="stable")[:_MOST_LANE_BRANCHES]
        if fractionality[i] > 0
    ]


def restrict(
    data: LocationArrays, parent: LocationNode, decision: Hashable, yes: bool
) -> LocationNode:
    assert isinstance(decision, Decision)
    node, (kind, subject, target) = parent.copy(), decision
    if kind == "option":
        node.allowed[subject, slice(target) if yes else slice(target, None)] = False
    elif kind == "count":
        fewest, most = node.counts[subject]
        node.counts[subject] = (target, most) if yes else (fewest, target - 1)
    else:
        near = data.lanes
        lanes, far = node.open_lanes(near)
        own = np.flatnonzero(near.rows.customer == target)
        lanes[own] &= (near.site[own] == subject) == yes
        far[target] &= not yes
        node.lanes = OpenLanes.of(near, lanes, far)
    return node
