"""The mixed-integer model of network-design, which its formulations and its search share.

For levels l of sites s, customers c, products p, periods t and scenarios w:

    open_lt       binary, at most one level a site; opened_lt >= open_lt - open_l,t-1
    closed_st     >= the sum over the site's levels of open_l,t-1 - open_lt

and in each period and scenario:

    sum_s ship_spc + unmet_pc = demand_pc
    out_sp = sum_c ship_spc + sum_r move_spr = make_sp + sum_r move_rps
    sum_l load_l = sum_p weight_p out_sp,   least_l open_lt <= load_l <= most_l open_lt
    make_sp <= production capacity,   out_sp <= handling capacity

With single sourcing, the binary source_sc stands for all of a customer's shipments, or, where
some of its demand may go unmet, bounds them. Counts, service shares and the carbon cap add a row.
"""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.problems.network_design.block_model import BlockModel
from scnd_cli.problems.network_design.checker import judge
from scnd_cli.problems.network_design.network import CLOSED, DesignNetwork
from scnd_cli.problems.network_design.plan import Plan, Shipments, plan_of, write_plan
from scnd_cli.problems.network_design.repair import repaired
from scnd_cli.solving.mip.bridge.grids import GridModel


@dataclass(frozen=True)
class Restriction:
    """The part of a network that a model may use."""

    levels: Bools  # By period and level.
    required: Bools  # The sites that must be open, by period and site.
    lanes: Bools | bool = True  # The outbound ones, by site, product and customer.

    @classmethod
    def none(cls, network: DesignNetwork) -> "Restriction":
        periods = (len(network.periods), 1)
        usable = ~network.forced_closed[network.levels.owner]
        return cls(np.tile(usable, periods), np.tile(network.forced_open, periods))

    @classmethod
    def to(cls, block: DesignNetwork, design: Ints, lanes: Bools | bool = True) -> "Restriction":
        """To one design, of a network that has one period."""
        chosen = np.isin(np.arange(len(block.levels)), design)
        return cls(chosen[None], design[None] != CLOSED, lanes)


class NetworkModel:
    """The model, and the translation between its points and plans.

    A `strong` one also ties each shipment, and what each site makes and handles, to `open`.
    """

    def __init__(
        self, network: DesignNetwork, *, strong: bool, part: Restriction | None = None
    ) -> None:
        self.network = network
        self.part, self.arrays = part or Restriction.none(network), GridModel()
        levels, discount = network.levels, network.discount[:, None]
        self.open = self.arrays.family(
            "open", self.part.levels, discount * levels.fixed_cost, binary=True
        )
        self._add_design_rows()
        self._add_changes()
        self.design_columns = self.arrays.columns  # Those of the flows follow.
        self._blocks = [
            BlockModel(self.arrays, network, at, self.open[at[0]], self.part.lanes, strong=strong)
            for at in network.blocks
        ]

    def _add_design_rows(self) -> None:
        network, required, owner = self.network, self.part.required, self.network.levels.owner
        choice = ~required & (np.bincount(owner) > 1)
        self.arrays.put(self.arrays.limits("equal", required, 1.0)[:, owner], self.open)
        self.arrays.put(self.arrays.limits("at_most", choice, 1.0)[:, owner], self.open)
        for count in network.counts:
            for sign, limit in ((1.0, count.most), (-1.0, count.fewest)):
                if limit < np.inf:
                    rows = self.arrays.at_most(np.full(len(self.open), sign * limit))
                    self.arrays.put(rows[:, None], self.open[:, count.members[owner]], sign)

    def _add_changes(self) -> None:
        network, levels = self.network, self.network.levels
        discount, first = network.discount[:, None], np.arange(len(self.open))[:, None] == 0
        earlier = np.vstack([np.full(len(levels), -1), self.open[:-1]])
        charged = self.part.levels & (levels.opening_cost > 0)
        self._opened = self.arrays.family("opened", charged, discount * levels.opening_cost)
        existed = network.existing[levels.owner] == np.arange(len(levels))
        rows = self.arrays.limits("at_most", charged, 1.0 * (first & existed))
        for columns, sign in ((self.open, 1.0), (earlier, -1.0), (self._opened, -1.0)):
            self.arrays.put(rows, columns, sign)
        charged = ~self.part.required & (network.closing_cost > 0)
        self._closed = self.arrays.family("closed", charged, discount * network.closing_cost)
        rows = self.arrays.limits("at_most", charged, -1.0 * (first & (network.existing != CLOSED)))
        self.arrays.put(rows[:, levels.owner], earlier)
        self.arrays.put(rows[:, levels.owner], self.open, -1.0)
        self.arrays.put(rows, self._closed, -1.0)

    def plan(self, point: Floats) -> Plan:
        """The point's decisions, rid of a solver's noise. They may yet break a rule."""
        network, values = self.network, np.append(point, 0.0)
        design = np.full(self.part.required.shape, CLOSED)
        period, level = np.nonzero(values[self.open] > 0.5)
        design[period, network.levels.owner[level]] = level
        flows = zip(*(block.shipments(values) for block in self._blocks), strict=True)
        return repaired(network, Plan(design, *map(Shipments.joined, flows)))

    def source_shares(self, point: Floats) -> Floats:
        """With single sourcing: the first block's values of `source`, by site and customer."""
        return np.append(point, 0.0)[self._blocks[0].source]

    def decode(self, point: Floats) -> Solution | None:
        plan = self.plan(point)
        return write_plan(self.network, plan) if judge(self.network, plan).feasible else None

    def encode(self, solution: Solution, point: Floats) -> None:
        network, values = self.network, np.append(point, 0.0)
        plan, owner = plan_of(network, solution), network.levels.owner
        states = np.vstack([network.existing, plan.design])
        at_level, is_open = states[:, owner] == np.arange(len(owner)), states != CLOSED
        values[self.open] = at_level[1:]
        values[self._opened] = at_level[1:] & ~at_level[:-1]
        values[self._closed] = is_open[:-1] & ~is_open[1:]
        for block in self._blocks:
            block.encode(plan, values)
        point[:] = values[:-1]
