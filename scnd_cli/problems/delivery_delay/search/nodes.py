"""The nodes of the search, and the decisions on which they branch."""

import math
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scnd_cli.core.tables import Bools, Floats
from scnd_cli.problems.delivery_delay.arrays import Arrays, finite
from scnd_cli.problems.delivery_delay.search.ascent import Primal
from scnd_cli.problems.delivery_delay.search.settings import DelaySettings
from scnd_cli.solving.search.node_solver import Branch


class Decision(NamedTuple):
    """A yes-or-no decision about a site, of one of three kinds.

    'option': it takes option `which` or a larger one. 'customer': it serves customer `which`.
    'step': its lane from supplier `which` reaches `step`.
    """

    kind: str
    site: int
    which: int
    step: int = 0


@dataclass
class Node:
    """The plans that agree with the decisions so far, with the duals of their bound."""

    allowed: Bools  # By site and option.
    steps: NDArray[np.int32]  # The lowest and the highest, each by site and supplier.
    duals: Floats
    served: tuple[tuple[int, int, bool], ...] = ()  # Decisions on a site and a customer.
    bound: float = -math.inf
    branches: list[Branch] = field(default_factory=list)

    def copy(self) -> "Node":
        """Without the branches. Duals are never changed in place, so they can be shared."""
        return Node(self.allowed.copy(), self.steps.copy(), self.duals, self.served, self.bound)

    def unit_cost(self, data: Arrays) -> Floats:
        cost = data.unit_cost.copy() if self.served else data.unit_cost
        for j, k, yes in self.served:
            cost[(np.arange(len(cost)) != j) == yes, k] = np.inf
        return cost

    def lanes(self, data: Arrays) -> Bools:
        """By site and customer: where goods may still flow."""
        return np.isfinite(self.unit_cost(data)) & self.allowed[:, 1:].any(axis=1, keepdims=True)

    def decide(self, decision: Hashable, yes: bool) -> None:
        assert isinstance(decision, Decision)
        kind, j, which, step = decision
        self.allowed[j, 0] &= not yes
        if kind == "option":
            self.allowed[j, slice(which) if yes else slice(which, None)] = False
        elif kind == "step":
            self.steps[0 if yes else 1, j, which] = step if yes else step - 1
        else:
            self.served += ((j, which, yes),)


def at_least(shares: Floats) -> Floats:
    """Along the last axis, the sum of each share and those after it."""
    return np.cumsum(shares[..., ::-1], axis=-1)[..., ::-1]


def step_values(node: Node, mean: Primal) -> tuple[Floats, Bools]:
    """By site, supplier and step: how far the lane reaches it, and whether that is undecided."""
    reach = at_least(mean.steps.reshape(*mean.flow.shape, -1))
    step, (lowest, highest) = np.arange(reach.shape[2]), node.steps[..., None]
    return reach, (lowest < step) & (step <= highest)


def branches(
    data: Arrays, node: Node, mean: Primal, least: float, settings: DelaySettings
) -> list[Branch]:
    """The decisions whose fractionality is above `least`, by that times the cost at stake."""
    fixed, rates, starts = map(finite, (data.fixed, data.rates, data.starts))
    lanes, dual = node.lanes(data), np.abs(node.duals[: len(data.demand)])
    open_options = node.allowed & (np.cumsum(node.allowed, axis=1) > 1)
    open_lanes = lanes & (lanes.sum(axis=0) > 1)
    most = settings.most_branches
    found: list[tuple[float, Branch]] = []
    for kind, value, undecided, weight in (
        ("option", at_least(mean.options), open_options, np.diff(fixed, prepend=0)),
        ("step", *step_values(node, mean), -np.diff(rates, prepend=0) * starts),
        ("customer", mean.shares, open_lanes, settings.customer_weight * data.demand * dual),
    ):
        fractionality = np.minimum(value, 1 - value)
        fractional = undecided & (fractionality > least)
        scores = (fractionality * weight)[fractional]
        order = np.argsort(-scores, kind="stable")[:most]
        for score, at in zip(scores[order], np.argwhere(fractional)[order].tolist(), strict=True):
            found.append((score, Branch(Decision(kind, *at), float(value[*at]))))
    return [branch for _, branch in sorted(found, key=lambda one: -one[0])[:most]]


def step_branch(node: Node, mean: Primal) -> list[Branch]:
    """The highest step that the relaxation takes unforced, as the grid grants steps early."""
    reach, undecided = step_values(node, mean)
    taken = np.argwhere(undecided & (reach > 0.5))
    return [
        Branch(Decision("step", *at), 0.5)
        for at in taken[np.argsort(-taken[:, 2], kind="stable")[:1]].tolist()
    ]


def any_branch(data: Arrays, node: Node, mean: Primal) -> list[Branch]:
    """A customer who still has a choice of sites, if there is one."""
    lanes = node.lanes(data)
    for k in np.flatnonzero(lanes.sum(axis=0) > 1)[:1].tolist():
        j = int(np.where(lanes[:, k], mean.shares[:, k], -1.0).argmax())
        return [Branch(Decision("customer", j, k), 0.5)]
    return []
