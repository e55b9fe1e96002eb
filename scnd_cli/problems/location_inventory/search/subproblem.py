"""The Lagrangian subproblem: with demand relaxed, every site chooses its customers alone."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import ROUND_OFF
from scnd_cli.problems.location_inventory.arrays import ANY_NUMBER, InventoryData
from scnd_cli.problems.location_inventory.instance import TIE
from scnd_cli.problems.location_inventory.kernels import site_bound
from scnd_cli.problems.location_inventory.kernels.site_subproblem import solve_sites
from scnd_cli.problems.location_inventory.local_search import in_slices
from scnd_cli.problems.location_inventory.search.settings import InventorySettings
from scnd_cli.solving.search.node_solver import Branch


@dataclass(slots=True)
class InventoryNode:
    """A node of the tree: the plans that keep to some decisions on sites and lanes."""

    may_open: Bools
    must_open: Bools
    assigned: Ints  # The site that must serve each customer, or -1.
    banned: tuple[tuple[int, int], ...]  # Pairs of a site and a customer.
    duals: Floats  # Of demand, per unit. A child starts from its parent's.
    bound: float = 0.0
    branches: list[Branch] = field(default_factory=list)

    @property
    def free(self) -> Bools:
        return self.may_open & ~self.must_open


class Subproblem:
    """The solver of a node's Lagrangian subproblem, for one thread.

    After `solve`, `chosen` are the open sites, and `member` holds their customers.
    """

    def __init__(
        self, data: InventoryData, settings: InventorySettings, check_clock: Callable[[], None]
    ) -> None:
        self._data, self._check_clock = data, check_clock
        self._work = _make_workspace(data, settings, _possible_base_items(data, check_clock))
        self.member, self.banned = self._work.member, self._work.banned
        self.chosen = self._forced = self._free = np.zeros(0, dtype=np.int64)

    def enter(self, node: InventoryNode) -> None:
        """Take on a node's decisions."""
        self.banned[:] = False
        for lane in node.banned:
            self.banned[lane] = True
        self._work.assigned[:] = node.assigned
        self._forced, self._free = np.flatnonzero(node.must_open), np.flatnonzero(node.free)

    def solve(self, duals: Floats, slack: float, margin: float = 0.0) -> float:
        """A bound on the node. Each site's value may be `slack` too low.

        A site that stays closed is only searched until its value is `margin` too high.
        """
        value = self._work.value
        self._work.demand_dual[:], self._work.state[site_bound.SLACK] = duals, slack
        self._solve_sites(self._forced, np.inf)
        if self._data.open_sites == ANY_NUMBER:
            self._solve_sites(self._free, margin)
            picked = self._free[value[self._free] < 0]
        elif 0 <= (count := self._data.open_sites - len(self._forced)) <= len(self._free):
            picked = self._cheapest(count, margin)
        else:
            return np.inf
        self.chosen = np.concatenate([self._forced, picked])
        terms = np.concatenate([duals, value[self.chosen]])
        bound = float(terms.sum())
        return bound - ROUND_OFF * float(np.abs(terms).sum()) if bound < np.inf else bound

    def _cheapest(self, count: int, margin: float) -> Ints:
        """The sites last chosen come first among the free sites, and set the value to beat."""
        value, free = self._work.value, self._free
        if count:
            self._solve_sites(free[:count], np.inf)
            self._solve_sites(free[count:], value[free[:count]].max() + margin)
            self._free = free[np.argsort(value[free], kind="stable")]
        return self._free[:count]

    def _solve_sites(self, sites: Ints, threshold: float) -> None:
        step = partial(solve_sites, self._data, self._work, sites, float(threshold))
        in_slices(step, len(sites), self._check_clock)

    def fix_sites(self, node: InventoryNode, gap: float) -> None:
        """Reduced-cost fixing, of sites whose other choice would add `gap` to the last bound."""
        free, value = self._free, self._work.value[self._free]
        worst_in = best_out = 0.0
        if self._data.open_sites != ANY_NUMBER:
            count = self._data.open_sites - len(self._forced)
            worst_in = value[:count].max(initial=-np.inf)
            best_out = value[count:].min(initial=np.inf)
        node.may_open[free[value > worst_in + gap]] = False
        node.must_open[free[value < best_out - gap]] = True


def _make_workspace(
    data: InventoryData, settings: InventorySettings, may_be_base: Bools
) -> site_bound.SiteWorkspace:
    (sites, customers), items = data.lane_cost.shape, data.order_ratio.shape[1]
    return site_bound.SiteWorkspace(
        demand_dual=np.zeros(customers),
        assigned=np.full(customers, -1),
        banned=np.zeros((sites, customers), dtype=bool),
        may_be_base=may_be_base,
        value=np.zeros(sites),
        member=np.zeros((sites, customers), dtype=bool),
        last_base=np.zeros(sites, dtype=np.int64),
        rule_dual=np.zeros((sites, items, items)),
        rule_steps=settings.rule_steps,
        rule_step_size=settings.rule_step_size,
        numbers=np.zeros((site_bound.NUMBER_ROWS, customers)),
        indices=np.zeros((site_bound.INDEX_ROWS, customers), dtype=np.int64),
        moments=np.zeros((site_bound.MOMENT_ROWS, 2 * items)),
        items=np.zeros((site_bound.ITEM_ROWS, items)),
        path=np.zeros(settings.site_nodes, dtype=np.int64),
        path_bound=np.zeros(settings.site_nodes),
        path_dual=np.zeros((settings.site_nodes, items)),
        state=np.zeros(site_bound.SCALARS),
    )


def _possible_base_items(data: InventoryData, check_clock: Callable[[], None]) -> Bools:
    """An item is never the base item if one other goes before it at each of its customers."""
    items = data.order_ratio.shape[1]
    mean, possible = data.moments[:, :items], np.zeros(data.order_ratio.shape, dtype=bool)
    for base in np.flatnonzero(mean.any(axis=0)).tolist():
        check_clock()
        buyers, ratio = mean[mean[:, base] > 0], data.order_ratio[:, base, None]
        with np.errstate(all="ignore"):
            most = (buyers[:, base, None] / buyers).max(axis=0)
            rival = np.where(np.isfinite(most), most * data.order_ratio, np.nan)
        beaten = rival * (1 + 2 * TIE) < ratio
        beaten[:, :base] |= rival[:, :base] <= ratio * (1 + TIE / 1e4)  # Ties go to the first.
        possible[:, base] = ~beaten.any(axis=1)
    return possible
