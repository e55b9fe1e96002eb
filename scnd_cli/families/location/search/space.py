"""Evaluates nodes for the tree, and tries the solutions that their relaxations point to."""

import math
from collections.abc import Hashable

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.families.location.search.arrays import Data, Node
from scnd_cli.families.location.search.branching import branches, restrict
from scnd_cli.families.location.search.incumbent import Incumbent, Write
from scnd_cli.families.location.search.kernels.interchange import interchange
from scnd_cli.families.location.search.relaxation import Effort, Relaxation, Relaxed
from scnd_cli.families.network.facility_options import ROUNDING, FacilityOptions, at
from scnd_cli.solving.search.threads import SearchThreads

NODE = Effort(iterations=60, patience=3, stride=1e-3)
_MOVES_PER_ITERATION = 100  # The share of annealing in the work.


class LocationSpace:
    def __init__(self, data: Data, write: Write, context: Context) -> None:
        self.context = context
        self.data = data
        self.crew = SearchThreads(context)
        self.relaxation = Relaxation(data, self.crew)
        self.incumbent = Incumbent(data, write, context, self.crew)
        arrays = data.allowed.size + 8 * len(data.demand) + data.whole * data.cost.size // 8
        self.node_bytes = 3000 + arrays
        self.nodes = 0

    @property
    def cutoff(self) -> float:
        return self.incumbent.cutoff

    def child(self, parent: Node, decision: Hashable, yes: bool) -> Node:
        node = restrict(self.data, parent, decision, yes)
        self.nodes += 1
        self.prepare_branches(node, self.explore(node, NODE))
        return node

    def explore(self, node: Node, effort: Effort, *, thorough: bool = False) -> Relaxed | None:
        """Bound a node and round its relaxation. None if it holds nothing below the cutoff."""
        relaxed = self.relaxation.solve(node, effort, self.cutoff)
        if relaxed is not None:
            self.round(relaxed, thorough=thorough)
        return relaxed

    def prepare_branches(self, node: Node, relaxed: Relaxed | None) -> None:
        """A node that leaves nothing to decide is solved outright, and closed."""
        if relaxed is None:
            return
        node.branches = branches(self.data, node, relaxed)
        if not node.branches:
            self.settle(node)

    def settle(self, node: Node) -> None:
        if self.data.whole:
            self.incumbent.offer_assignment(node.open_lanes(self.data).argmax(axis=0))
        else:
            self.incumbent.try_pick(node.allowed.argmax(axis=1))
        node.bound = math.inf

    def round(self, relaxed: Relaxed, *, thorough: bool) -> None:
        data, incumbent = self.data, self.incumbent
        if data.whole:
            incumbent.offer_assignment(relaxed.shares.argmax(axis=0))
            if not thorough and incumbent.moves > _MOVES_PER_ITERATION * self.relaxation.iterations:
                return
        likeliest = [self._likeliest(t.menu, relaxed.options[rows]) for t, rows in data.by_tier]
        for pick in (np.concatenate(likeliest), relaxed.pick)[: 1 + thorough]:
            if thorough and not data.capacitated:
                check_clock = self.context.check_clock
                incumbent.try_pick(
                    interchange(data.cost, data.demand, data.menu, pick, check_clock)
                )
            elif relaxed.value + at(relaxed.penalty, pick).sum() < self.cutoff:
                incumbent.try_pick(pick)

    def _likeliest(self, menu: FacilityOptions, options: Floats) -> Ints:
        """The most open facilities, at their likeliest options, until they cover demand."""
        sites = np.arange(len(options))
        option = 1 + options[:, 1:].argmax(axis=1)
        order = np.argsort(options[:, 0], kind="stable")
        order = order[menu.allowed[sites, option][order]]
        covered = np.cumsum(menu.capacity[sites, option][order]) * ROUNDING
        needed = int(np.searchsorted(covered, self.data.total_demand)) + 1
        count = max(needed, round(len(sites) - options[:, 0].sum()), menu.fewest)
        chosen = order[: min(count, menu.most)]
        pick = np.zeros(len(sites), dtype=np.int64)
        pick[chosen] = option[chosen]
        return pick
