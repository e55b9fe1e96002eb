"""The problem that a node leaves to its relaxation, and what the relaxation rules out."""

from dataclasses import dataclass

import numpy as np

from scnd_cli.core.tables import Bools, Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.location.search.arrays import LocationArrays, LocationNode
from scnd_cli.families.location.search.kernels.ascent import Subproblem, evaluate
from scnd_cli.families.location.search.kernels.cover import make_cover
from scnd_cli.families.location.search.kernels.knapsacks import make_knapsacks, sharpen_all
from scnd_cli.families.location.search.near_lanes import LaneRows, OpenLanes
from scnd_cli.families.network.facility_options import narrow_counts


@dataclass(frozen=True, kw_only=True)
class RelaxedSolution:
    """The solution of a node's relaxation."""

    value: float
    options: Floats  # The fractional values, by facility and option.
    reduced_cost: Floats  # What each option would add to `value`.
    configuration: Ints  # One that covers demand.
    capacity_dual: Floats  # By site and option: of the option's own capacity.
    net_fixed: Floats  # By site and option: its fixed cost, less the duals of cover and count.
    # By customer, under single sourcing. Where no lane is left, the site is -1.
    site: Ints  # That of the open lane with the largest averaged share.
    share: Floats
    undecided: Bools  # Whether it has another lane.


class Residual:
    """The problem that a node leaves: customers with a single lane are taken out and paid for."""

    def __init__(self, data: LocationArrays, node: LocationNode) -> None:
        self._data, self._node, self._near = data, node, data.lanes
        self.feasible, self.paid = True, 0.0
        self.priced = np.ones(len(node.multipliers), dtype=np.bool_)  # The multipliers in play.
        self.stranded = np.zeros(0, dtype=np.bool_)  # The customers with only far lanes left.
        self.ceiling = self._near.beyond + data.least_unit  # Of the priced customers' prices.
        self.tiers: list[Subproblem] = []
        rows, demand, load = self._near.rows, data.demand, np.zeros(len(data.sites))
        allowed = node.allowed[data.rows[0]]
        if data.binary:
            load = self._settle_customers()
            rows, demand = self._priced_rows(), demand[self.priced]
            self.ceiling = np.where(self._far, self.ceiling, np.inf)[self.priced]
        elif not data.costs.complete:
            usable = np.repeat(allowed[:, 1:].any(axis=1), np.diff(rows.start)) & self._near.finite
            reached = np.isfinite(self.ceiling)
            reached[rows.customer[usable]] = True
            self.feasible = bool(reached.all())
        self._add_tier(rows, demand, load, float(demand.sum()) + node.spare)
        self.sizes, self.equations = demand, len(demand)  # Of the relaxed rows.
        if len(data.tiers) > 1:
            self._add_suppliers(allowed)

    def _add_suppliers(self, allowed: Bools) -> None:
        data = self._data
        heights = np.maximum.accumulate(self.tiers[0].cover.capacity * allowed, axis=1)
        widths = np.diff(heights, axis=1, prepend=0.0)
        layers = np.array(np.nonzero(widths))
        suppliers = np.arange(data.tiers[1].costs.shape[0])
        rows = LaneRows.of_matrix(data.tiers[1].costs.at(suppliers[:, None], layers[0]))
        self._add_tier(rows, widths[widths > 0], np.zeros(len(suppliers)), data.total_demand)
        self.tiers[1] = self.tiers[1]._replace(layers=layers)
        self.sizes = np.concatenate([data.demand, heights[:, -1], widths[widths > 0]])
        self.priced[len(data.demand) + len(heights) :] = widths[:, 1:].ravel() > 0
        self.equations += len(heights)

    def _add_tier(self, rows: LaneRows, demand: Floats, load: Floats, cover: float) -> None:
        data, node, index = self._data, self._node, len(self.tiers)
        options, allowed = data.tiers[index].options, node.allowed[data.rows[index]]
        capacity = options.capacity * CAPACITY_FACTOR - load[:, None]
        fixed = options.fixed + options.unit * load[:, None]
        fewest, most = node.counts[index] = narrow_counts(
            allowed, capacity, cover, *node.counts[index]
        )
        self.feasible &= fewest <= most
        self.tiers.append(
            Subproblem(
                make_knapsacks(rows, demand, fixed, options.unit, single_source=data.binary),
                make_cover(allowed, capacity, cover, fewest, most),
                np.zeros(allowed.shape),
                np.zeros(len(rows.cost) * data.binary),
                np.zeros((2, 0), dtype=np.int64),
                np.zeros(len(demand) + allowed.shape[1]),
            )
        )

    def _settle_customers(self) -> Floats:
        """Returns the load of the settled customers, and drops the lanes that no longer fit."""
        near, allowed, demand = self._near, self._node.allowed, self._data.demand
        capacity = self._data.capacity * CAPACITY_FACTOR
        is_open, self._far = self._node.open_lanes(near)
        lanes = np.flatnonzero(is_open)
        site, customer = near.site[lanes], near.rows.customer[lanes].astype(np.int64)
        while True:
            choices = np.bincount(customer, minlength=len(demand))
            self.priced = (choices > 1) | self._far
            free, amount = self.priced[customer], demand[customer]
            load = np.bincount(site[~free], amount[~free], len(allowed)).astype(float)
            allowed &= capacity >= load[:, None]
            room = (capacity * allowed).max(axis=1) - load
            kept = ~free | (amount <= room[site])
            if kept.all():
                break
            lanes, site, customer = lanes[kept], site[kept], customer[kept]
        self.feasible = bool((choices + self._far).all())
        self.stranded = self._far & (choices == 0)
        self._settled = lanes[~free]
        self._lanes, self._site, self._customer = lanes[free], site[free], customer[free]
        self.paid = float(near.rows.cost[self._settled] @ amount[~free])
        return load

    def _priced_rows(self) -> LaneRows:
        position = np.cumsum(self.priced) - 1
        cost = self._near.rows.cost[self._lanes]
        return LaneRows.of_lanes(self._site, position[self._customer], cost, len(self._data.sites))

    def narrow(self, price: Floats, cutoff: float) -> RelaxedSolution:
        """Reduced-cost fixing, at the best multipliers and with every option priced exactly."""
        sites = self.tiers[0]
        value = evaluate(sites, self.tiers[-1], price)[0] + self.paid
        reduced_cost = np.vstack([_reduced_costs(tier) for tier in self.tiers])
        self._node.allowed &= reduced_cost < cutoff - value
        site, share, undecided = np.zeros(0, dtype=np.int64), np.zeros(0), self.priced[:0]
        if self._data.binary:
            kept = self._narrow_lanes(price, cutoff - value, reduced_cost)
            site, share, undecided = self._likeliest_sites(kept)
        cover_dual, count_dual = sites.knapsacks.duals
        return RelaxedSolution(
            value=value,
            options=np.vstack([tier.options for tier in self.tiers]),
            reduced_cost=reduced_cost,
            configuration=np.concatenate([tier.cover.configurations[0] for tier in self.tiers]),
            capacity_dual=sites.knapsacks.capacity_dual,
            net_fixed=sites.knapsacks.fixed - cover_dual * sites.cover.capacity - count_dual,
            site=site,
            share=share,
            undecided=undecided,
        )

    def _narrow_lanes(self, price: Floats, gap: float, reduced_cost: Floats) -> Bools:
        """A lane goes if, with every option of its site, using it costs more than the gap.

        Returns which of the priced customers' lanes stay.
        """
        knapsacks, node = self.tiers[0].knapsacks, self._node
        margin, demand = (
            knapsacks.cost - price[knapsacks.customer],
            self._data.demand[self._customer],
        )
        rounding, slack = knapsacks.value - knapsacks.split_value, gap - reduced_cost
        kept = np.zeros(len(margin), dtype=np.bool_)
        for option in 1 + np.flatnonzero(node.allowed[:, 1:].any(axis=0)):
            lanes = np.flatnonzero(node.allowed[:, option][self._site])
            site = self._site[lanes]
            rate = margin[lanes] + knapsacks.unit[:, option][site]
            rise = demand[lanes] * (rate + knapsacks.capacity_dual[:, option][site])
            rise -= rounding[:, option][site]
            kept[lanes] |= np.maximum(demand[lanes] * rate, rise) < slack[:, option][site]
        self._far[self.priced] &= knapsacks.demand * (self.ceiling - price) < gap
        is_open = np.zeros(len(self._near.site), dtype=np.bool_)
        is_open[self._lanes[kept]] = is_open[self._settled] = True
        node.lanes = OpenLanes.of(self._near, is_open, self._far)
        return kept

    def _likeliest_sites(self, kept: Bools) -> tuple[Ints, Floats, Bools]:
        near, count = self._near, len(self.priced)
        customer, shares = self._customer[kept], self.tiers[0].shares[kept]
        site, share = np.full(count, -1), np.zeros(count)
        np.maximum.at(share, customer, shares)
        largest = np.flatnonzero(shares >= share[customer])[::-1]
        site[customer[largest]] = self._site[kept][largest]
        settled = near.rows.customer[self._settled]
        site[settled], share[settled] = near.site[self._settled], 1.0
        return site, share, np.bincount(customer, minlength=count) + self._far > 1


def _reduced_costs(tier: Subproblem) -> Floats:
    """Sharpening leaves each facility's best option as it is, since that one is exact already."""
    knapsacks, cover = tier.knapsacks, tier.cover
    sharpen_all(knapsacks, cover)
    reduced = knapsacks.value - knapsacks.duals[0] * cover.capacity - knapsacks.duals[1]
    reduced[:, 0] = 0.0
    reduced[~cover.allowed] = np.inf
    return reduced - reduced.min(axis=1)[:, None]  # type: ignore[no-any-return]
