"""Proofs of infeasibility that need no search, in the instance's own terms."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.slabs import slabs
from scnd_cli.core.tables import Bools, Floats
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.location.data import Network
from scnd_cli.families.network.bottlenecks import (
    Bottleneck,
    bottlenecks,
    disjoint_customers,
    packing_shortage,
)
from scnd_cli.families.network.reasons import (
    MOST_CASES,
    PlaceNames,
    listing,
    obstacles,
    refuse,
    short,
    shortfall,
    too_large,
    too_many_large,
)


def refuse_infeasible(network: Network) -> None:
    Diagnosis(network).refuse_quickly()


def screen(network: Network) -> str:
    return Diagnosis(network).screen()


@dataclass(frozen=True)
class Supply:
    """Suppliers whose capacity may be limited."""

    places: PlaceNames
    capacity: Floats
    lanes: Bools  # By supplier and site.


class Diagnosis:
    """The reasons why a location instance is infeasible, as far as they show without a search.

    `barred` holds further sites that cannot open, under words such as "without a licence".
    """

    def __init__(
        self,
        network: Network,
        *,
        stacked: bool = False,
        supply: Supply | None = None,
        barred: Mapping[str, Bools] | None = None,
    ) -> None:
        self._network, self._supply = network, supply
        self._sites = PlaceNames.of("site", network.sites, network.site_names)
        self._customers = PlaceNames("customer", network.customers, network.customer_names)
        self._barred = {
            "forced closed": network.forced_closed,
            "without a level": ~network.buildable & ~network.forced_closed,
            **(barred or {}),
        }
        self._may_open = ~np.logical_or.reduce(list(self._barred.values()))
        # Without a matrix, one column stands for all customers, and regions are not looked at.
        self._by_pair = (matrix := network.lane_costs.matrix) is not None
        usable = np.isfinite(network.supply_cost[:, None] if matrix is None else matrix)
        self._lanes = usable & self._may_open[:, None]
        if network.open_sites == network.forced_open.sum():
            self._barred[
                "left out, as the sites forced open use up open_sites"
            ] = ~network.forced_open
            self._lanes &= network.forced_open[:, None]
        self._capacity = network.levels.most_capacity(len(network.sites), stacked=stacked)
        self._explained = np.zeros(len(network.customers), dtype=bool)  # In a reason of their own.

    def refuse_quickly(self) -> None:
        """Raise Infeasible if a count, a total or a single customer shows that there is none."""
        refuse(self._counts())
        refuse(self._plain_reasons())

    def screen(self) -> str:
        """Look at regions and packings too. Returns where else the cause could lie."""
        refuse(self._counts())
        reasons = list(self._plain_reasons())
        regions = self._regions(totals_reported=bool(reasons)) if self._by_pair else ()
        refuse([*reasons, *regions])
        refuse([*self._too_few_sites(), *self._packing()])
        suspects = {
            "the rule that one site serves all of a customer's demand": self._network.single_source
            and np.isfinite(self._capacity).any(),
            f"open_sites, which is {self._network.open_sites}": self._network.open_sites,
        }
        left = " and at ".join(words for words, applies in suspects.items() if applies)
        sought = "total or region" if self._by_pair else "total"
        return left and f"no {sought} was found short, so look at {left}"

    def _counts(self) -> Iterator[str]:
        network, forced = self._network, self._network.forced_open
        for words, barred in self._barred.items():
            if (forced & barred).any():
                yield f"{self._sites(forced & barred, 'is', 'are')} forced open, but {words}"
        if network.open_sites is None:
            return
        stated = f"open_sites is {network.open_sites}, but"
        if network.open_sites < forced.sum():
            yield f"{stated} {self._sites(forced, 'is', 'are')} forced open"
        elif network.open_sites > self._may_open.sum():
            most = f"only {self._may_open.sum()} may open"
            yield f"{stated} {most}{self._obstacles(~self._may_open)}"
        elif network.open_sites == 0 and network.customers:
            yield f"{stated} there is demand"

    def _obstacles(self, sites: Bools) -> str:
        unsupplied = {"without the inbound lanes needed": np.isinf(self._network.supply_cost)}
        return obstacles(self._sites, self._barred | unsupplied, sites)

    def _obstacles_to(self, customers: Bools) -> str:
        return self._obstacles(self._reach(customers)[0])

    def _reach(self, customers: Bools) -> tuple[Bools, bool]:
        """The sites with a lane to any of these, and whether max_distance forbids another."""
        sites, chosen = np.arange(len(self._may_open)), np.flatnonzero(customers)
        reached, too_far = np.zeros(len(sites), dtype=np.bool_), False
        for rows in slabs(len(sites), len(chosen)):
            cost, allowed = self._network.outbound.at(sites[rows, None], chosen)
            reached[rows] = allowed.any(axis=1)
            too_far |= bool((np.isfinite(cost) & ~allowed).any())
        return reached, too_far

    def _without_lanes(self) -> Bools:
        costs, customers = self._network.lane_costs, np.arange(len(self._explained))
        if self._by_pair or costs.complete:
            return np.broadcast_to(~self._lanes.any(axis=0), len(customers))
        nearest = costs.cheapest(1, customers, np.flatnonzero(self._lanes))
        return np.asarray(np.isinf(nearest.cost.min(axis=1, initial=np.inf)))

    def _plain_reasons(self) -> Iterator[str]:
        yield from self._cut_off()
        if not self._explained.all():
            yield from self._totals()
            yield from self._oversized()

    def _cut_off(self) -> Iterator[str]:
        cut_off = self._without_lanes()
        if not cut_off.any():
            return
        self._explained |= cut_off
        reason = f"{self._customers(cut_off, 'has', 'have')} no lane from any site that may open"
        reached, too_far = self._reach(cut_off)
        yield reason + " within max_distance" * too_far + self._obstacles(reached)

    def _totals(self) -> Iterator[str]:
        network, demand = self._network, float(self._network.demand.sum())
        supplied = self._may_open & np.isfinite(network.supply_cost)
        free = np.sort(self._capacity[supplied & ~network.forced_open])[::-1]
        sites = "the sites that may open"
        if network.open_sites is not None:
            free = free[: network.open_sites - network.forced_open.sum()]
            sites = f"with open_sites at {network.open_sites}, the largest sites that may open"
        capacity = float(self._capacity[supplied & network.forced_open].sum() + free.sum())
        if demand > capacity * CAPACITY_FACTOR:
            yield shortfall(demand, capacity, sites) + self._obstacles(~supplied)
        if self._supply is not None:
            useful = self._supply.lanes[:, self._may_open].any(axis=1)
            which = "" if useful.all() else " with a lane to a site that may open"
            if demand > (capacity := float(self._supply.capacity[useful].sum())) * CAPACITY_FACTOR:
                yield shortfall(demand, capacity, f"the suppliers{which}")

    def _oversized(self) -> Iterator[str]:
        network = self._network
        gather = np.maximum if network.single_source else np.add
        capacities = np.broadcast_to(self._capacity[:, None], self._lanes.shape)
        most = gather.reduce(capacities, axis=0, where=self._lanes, initial=0.0)
        capacity = np.broadcast_to(most, len(network.demand))
        if (over := (network.demand > capacity * CAPACITY_FACTOR) & ~self._explained).any():
            self._explained |= over
            source = "the largest site that" if network.single_source else "all sites that"
            limit = f"the capacity of {source} {'can serve it' if self._by_pair else 'may open'}"
            yield too_large(self._customers, network.demand, over, limit, capacity)

    def _regions(self, *, totals_reported: bool) -> Iterator[str]:
        """First with unlimited supply, so that a shortage at the sites is told as just that."""
        demand, lanes = self._network.demand[~self._explained], self._lanes[:, ~self._explained]
        if self._network.single_source:
            lanes &= demand <= self._capacity[:, None] * CAPACITY_FACTOR
        serving = lanes.any(axis=1)
        ample = np.array([np.inf]), np.ones((1, len(serving)), dtype=bool)
        tiers = [ample, (self._supply.capacity, self._supply.lanes)] if self._supply else [ample]
        for supply, inbound in tiers if serving.any() else ():
            found = bottlenecks(demand, lanes, self._capacity, supply, inbound)
            if totals_reported and found and len(found[0].customers) == len(self._explained):
                return
            if found:
                yield from self._describe(found)
                return

    def _describe(self, found: list[Bottleneck]) -> Iterator[str]:
        others = np.flatnonzero(~self._explained)
        for region in found[:MOST_CASES]:
            customers = np.isin(np.arange(len(self._explained)), others[region.customers])
            need = f"{self._customers(customers, 'needs', 'need')} {show(region.need)}"
            most = f"at most {show(region.most)}, {short(region.need, region.most)}"
            sources = [self._sites(region.sites)] if region.sites.any() else []
            if self._supply is not None and region.suppliers.any():
                sources.append(self._supply.places(region.suppliers))
            small = self._lanes[:, customers].any(axis=1) & ~region.sites
            whole = " whole" if small.any() and not region.suppliers.any() else ""
            yield (
                f"{need}, but can be served{whole} only by way of {listing(sources)}, "
                f"with {most}{self._obstacles_to(customers)}"
            )
        if rest := found[MOST_CASES:]:
            lack = sum(region.need - region.most for region in rest)
            yield f"{len(rest)} more region(s) are {lack:.8g} short in all"

    def _too_few_sites(self) -> Iterator[str]:
        network, forced = self._network, self._network.forced_open
        if network.open_sites is None or not self._by_pair:
            return
        apart = disjoint_customers(self._lanes & ~self._lanes[forced].any(axis=0))
        if (fewest := len(apart) + forced.sum()) > network.open_sites:
            beside = f", nor with {self._sites(forced)}, forced open" if forced.any() else ""
            yield (
                f"open_sites is {network.open_sites}, but it takes at least {fewest}: "
                f"{self._customers(apart)} have no site in common with each other{beside}"
            )

    def _packing(self) -> Iterator[str]:
        network = self._network
        if not network.single_source:
            return
        capacity = np.sort(self._capacity[self._lanes.any(axis=1)])[::-1][: network.open_sites]
        if shortage := packing_shortage(network.demand, capacity, np.ones(len(capacity))):
            yield too_many_large(self._customers, *shortage, "the sites that may open")
