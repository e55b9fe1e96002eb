"""Bounds a node by the volume algorithm, makes plans on the way, and says how to branch."""

import math
from collections.abc import Hashable
from typing import cast

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.problems.location_inventory.arrays import ANY_NUMBER, Model
from scnd_cli.problems.location_inventory.search.averages import Averages
from scnd_cli.problems.location_inventory.search.incumbent import Incumbent
from scnd_cli.problems.location_inventory.search.subproblem import Node, Subproblem
from scnd_cli.solving.kernels.volume import DONE, Volume, advance, make_volume
from scnd_cli.solving.search.old_tree import Branch

_SITE = -1  # In place of the customer, where a decision is on opening a site.
_FRACTIONAL = 0.05
_MOST_BRANCHES = 8
_NODE_ITERATIONS = 80
_FIRST_PASSES, _ITERATIONS_PER_PASS = 15, 20  # The budget of local search on sites.
_SLACK = 0.2  # The part of the gap that inexact pricing may add to it.
_WIDE_GAP = 0.02  # A wider one gives no more slack.
_OVERSHOOT = 1 + 1e-4  # Steps aim beyond the incumbent, so that the bound reaches it.


class InventorySpace:
    def __init__(self, model: Model, incumbent: Incumbent, context: Context) -> None:
        self._model, self._incumbent = model, incumbent
        self._subproblem = Subproblem(model, context.check_clock)
        demand = model.size[:, : model.rank.shape[1]].sum(axis=1)
        self._size = demand / demand.mean() + 0.1  # A tiny customer may have to pay for a site.
        self._averages = Averages(*model.lane.shape)
        self.node_bytes = 2 * len(model.fixed) + 16 * len(demand) + 1500
        self.nodes = self.iterations = 0

    @property
    def cutoff(self) -> float:
        return self._incumbent.cost * (1 - 1e-9)

    def root(self) -> Node:
        """Prices start at the incumbent's lane costs, plus an even share of its other costs."""
        model, customers = self._model, np.arange(len(self._size))
        lanes = model.lane[self._incumbent.plan.serving, customers]
        price = lanes / self._size + (self._incumbent.cost - lanes.sum()) / self._size.sum() / 2
        nobody = np.full(len(customers), -1)
        return Node(model.may_open.copy(), model.must_open.copy(), nobody, (), price)

    def child(self, parent: Node, decision: Hashable, yes: bool) -> Node:
        node, (site, customer) = parent.copy(), cast(tuple[int, int], decision)
        self.nodes += 1
        if yes:
            node.must_open[site] = True
            if customer != _SITE:
                node.owner[customer] = site
        elif customer == _SITE:
            node.may_open[site] = False
        else:
            node.banned += ((site, customer),)
        self.ascend(node, self.volume(node, patience=5), _NODE_ITERATIONS)
        self.prepare_branches(node)
        return node

    def volume(self, node: Node, patience: int) -> Volume:
        self._averages = Averages(*self._model.lane.shape)
        return make_volume(self._size, len(self._size), node.price, 0.1, patience)

    def ascend(self, node: Node, volume: Volume, iterations: int) -> None:
        """Raise the node's bound, settle what sites that allows, and look for a plan."""
        subproblem = self._subproblem
        subproblem.enter(node)
        for _ in range(iterations):
            self.iterations += 1
            bound = subproblem.solve(volume.trial * self._size, self._slack(node))
            node.bound = max(node.bound, bound)
            if node.bound >= self.cutoff:
                return
            chosen, members = subproblem.chosen, subproblem.member[subproblem.chosen]
            violation = 1.0 - members.sum(axis=0)
            target = self._incumbent.cost * _OVERSHOOT
            self._averages.add(advance(volume, bound, violation, target), chosen, members)
            if volume.state[DONE]:
                break
        node.price = volume.best.copy()
        self._look_for_plans()
        self._fix_sites(node)

    def _slack(self, node: Node) -> float:
        """Sites are priced more exactly as the gap closes."""
        gap = min(max(0.0, self.cutoff - node.bound), _WIDE_GAP * self.cutoff)
        return _SLACK * gap / len(self._incumbent.plan.sites)

    def _look_for_plans(self) -> None:
        """From the last solution of the subproblem, and from the rounded averages."""
        model, subproblem, opened = self._model, self._subproblem, self._averages.opened
        count = round(opened.sum()) if model.open_sites == ANY_NUMBER else model.open_sites
        likely = np.lexsort((-opened, ~model.may_open, ~model.must_open))[:count]
        usage = self._averages.served(likely)
        passes = _FIRST_PASSES + self.iterations // _ITERATIONS_PER_PASS
        for sites, wanted in (
            (subproblem.chosen, subproblem.member[subproblem.chosen]),
            (likely, usage >= usage.max(axis=0, initial=_FRACTIONAL)),
        ):
            if plan := self._incumbent.complete(sites, wanted):
                self._incumbent.polish(plan, passes)

    def _fix_sites(self, node: Node) -> None:
        if node.bound >= self.cutoff:
            return
        margin = 1.1 * (self.cutoff - node.bound)
        bound = self._subproblem.solve(node.price * self._size, self._slack(node), margin)
        node.bound = max(node.bound, bound)
        if node.bound < self.cutoff:
            self._subproblem.fix_sites(node, self.cutoff - bound)

    def prepare_branches(self, node: Node) -> None:
        """On sites while any is in doubt, then on lanes. With neither left, the node is a plan."""
        if node.bound >= self.cutoff:
            return
        free, opened = np.flatnonzero(node.free), self._averages.opened
        doubt = np.minimum(opened, 1 - opened)[free]
        order = np.argsort(-doubt, kind="stable")[:_MOST_BRANCHES]
        sites = [Branch((site, _SITE), opened[site]) for site in free[order].tolist()]
        node.branches = sites[: np.count_nonzero(doubt > _FRACTIONAL)]
        if not node.branches:
            node.branches = self._lane_branches(node) if (node.owner < 0).any() else sites[:1]
        if not node.branches:
            self._close(node)

    def _close(self, node: Node) -> None:
        """Everything is decided, so the node holds one plan at most."""
        sites, node.bound = np.flatnonzero(node.must_open), math.inf
        counted = self._model.open_sites in (ANY_NUMBER, len(sites))
        if counted and (plan := self._incumbent.complete(sites, sites[:, None] == node.owner)):
            self._incumbent.offer(plan)

    def _lane_branches(self, node: Node) -> list[Branch]:
        """Each customer's most used lane. None at all if some customer has no lane left."""
        sites, customers = np.flatnonzero(node.may_open), np.flatnonzero(node.owner < 0)
        usable = np.isfinite(self._model.lane[sites]) & ~self._subproblem.banned[sites]
        if not usable[:, customers].any(axis=0).all():
            return []
        usage = np.where(usable, self._averages.served(sites), -1.0)[:, customers]
        site, leaning = sites[usage.argmax(axis=0)], usage.max(axis=0)
        doubt = (np.minimum(leaning, 1 - leaning) + 1e-6) * self._size[customers]
        return [
            Branch((int(site[c]), int(customers[c])), leaning[c])
            for c in np.argsort(-doubt, kind="stable")[:_MOST_BRANCHES]
        ]
