"""The reasons why a network-design instance has no solution, in the instance's own terms."""

import math
from collections.abc import Iterator
from itertools import islice

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.tables import Bools, Floats
from scnd_cli.core.tolerances import CHECKED_CAPACITY_FACTOR
from scnd_cli.families.network.bottlenecks import bottlenecks
from scnd_cli.families.network.reasons import (
    MOST_CASES,
    PlaceNames,
    listing,
    refuse,
    short,
    shortfall,
    too_large,
)
from scnd_cli.problems.network_design.network import DesignNetwork

# The checker's allowance, on a limit and on what is set against it.
_SLACK = CHECKED_CAPACITY_FACTOR**2


def screen(network: DesignNetwork) -> str:
    """Raise Infeasible with a proof. Otherwise, where to look should a search find one."""
    refuse_infeasible(network)
    suspects = {
        "single_source": network.single_source,
        "min_throughput": network.levels.min_throughput.any(),
        "carbon_cap": network.carbon_cap < math.inf,
        "max_distance": network.max_distance < math.inf,
        "table service": network.service,
        "table counts": network.counts,
        "table outages": (network.available < 1).any(),
    }
    named = [name for name, present in suspects.items() if present]
    return f"Look at {listing([*named, 'the capacities'])}, which may not fit together"


def refuse_infeasible(network: DesignNetwork) -> None:
    refuse(_count_reasons(network))
    refuse(islice(_unmade_products(network), MOST_CASES))
    found: dict[str, list[str]] = {}
    for block in network.blocks:
        for reason in islice(_Block(network.block(*block)).reasons(), MOST_CASES):
            found.setdefault(reason, []).append(network.when(*block))
    refuse(
        reason if len(whens) == len(network.blocks) > 1 else whens[0] + reason
        for reason, whens in islice(found.items(), MOST_CASES)
    )


def _count_reasons(network: DesignNetwork) -> Iterator[str]:
    sites = PlaceNames.of("site", network.sites, network.site_names)
    for count in network.counts:
        forced, usable = count.members & network.forced_open, count.members & ~network.forced_closed
        if forced.sum() > count.most:
            limit = f"at most {count.most:g} {count.subject} may be open"
            yield f"{sites(forced, 'is', 'are')} forced open, but {limit}"
        if usable.sum() < count.fewest:
            yield f"{count.fewest:g} {count.subject} must be open, but only {usable.sum()} can be"


def _unmade_products(network: DesignNetwork) -> Iterator[str]:
    makers = network.production_capacity > 0
    usable = makers & ~network.forced_closed[:, None]
    sites = PlaceNames.of("site", network.sites, network.site_names)
    for product in np.flatnonzero(network.firm_demand.any(axis=(0, 1, 3)) & ~usable.any(axis=0)):
        label, own = network.products[product], makers[:, product]
        reason = f"nothing makes {f'product {show(label)}' if label else 'the product'}: "
        yield reason + (
            f"{sites(own, 'is', 'are')} forced closed"
            if own.any()
            else "no row of table production gives a site any capacity for it"
        )


class _Block:
    """The necessary conditions of one period in one scenario."""

    def __init__(self, network: DesignNetwork) -> None:
        self.network, self.firm = network, network.firm_demand[0, 0]
        self.sites = PlaceNames.of("site", network.sites, network.site_names)
        self.customers = PlaceNames("customer", network.customers, network.customer_names)
        self.fits = network.least_load[0, 0] <= network.most_load[0, 0] * _SLACK
        self.room = np.zeros(len(network.sites))  # The most weight that each site can ship.
        np.maximum.at(self.room, network.levels.owner, network.most_load[0, 0] * self.fits)
        self.room[network.forced_closed] = 0
        self.units = np.minimum(network.handling_capacity, self.room[:, None] / network.weight)
        self.emissions = self._least_emissions()
        self.lanes = np.isfinite(network.outbound_cost) & np.isfinite(self.emissions)[:, :, None]

    def _least_emissions(self) -> Floats:
        """Of a unit that leaves a site, by site and product. Infinite if none can."""
        network, lanes = self.network, self.network.transfers
        arriving = np.where(network.production_capacity > 0, network.production_emissions, np.inf)
        while True:
            leaving = np.where(self.units > 0, arriving, np.inf)
            offered = leaving[lanes.origin, lanes.product] + lanes.emissions
            if (offered >= arriving[lanes.destination, lanes.product]).all():
                return leaving
            np.minimum.at(arriving, (lanes.destination, lanes.product), offered)

    def reasons(self) -> Iterator[str]:
        """Those of the first kind that has any, as the later kinds would only echo them."""
        kinds = (
            self._forced,
            self._reach,
            self._sources,
            self._capacity,
            self._regions,
            self._totals,
        )
        return iter(next(filter(None, (list(kind()) for kind in kinds)), []))

    def _forced(self) -> Iterator[str]:
        network = self.network
        stuck = network.forced_open.copy()
        stuck[network.levels.owner[self.fits]] = False
        if stuck.any():
            yield (
                f"{self.sites(stuck, 'is', 'are')} forced open with a minimum throughput above "
                f"all demand, which weighs {show(network.total_weight[0, 0])}"
            )

    def _reach(self) -> Iterator[str]:
        network = self.network
        stranded = (self.firm > 0) & ~self.lanes.any(axis=0)
        laneless = stranded & np.isinf(network.outbound_cost).all(axis=0)
        limit = network.max_distance
        within = f" within the max_distance of {show(limit)}" if limit < math.inf else ""
        for which, cause in (
            (laneless, f"no outbound lane{within} leads there"),
            (stranded & ~laneless, f"no site with a lane there{within} can get and ship it"),
        ):
            for product in np.flatnonzero(which.any(axis=1))[:1].tolist():
                customers = self.customers(which[product], "is", "are")
                yield f"{customers} out of reach{network.of_product(product)}: {cause}"

    def _sources(self) -> Iterator[str]:
        if not self.network.single_source:
            return
        complete = (self.lanes | (self.firm == 0)).all(axis=1)
        handled = complete & (self.firm <= self.units[:, :, None] * _SLACK).all(axis=1)
        weight, room = self.network.weight @ self.firm, (complete * self.room[:, None]).max(axis=0)
        if (over := complete.any(axis=0) & (weight > room * _SLACK)).any():
            limit = "the largest capacity of a site that could be its single source"
            yield too_large(self.customers, weight, over, limit, room)
        elif (alone := ~handled.any(axis=0)).any():
            customers = self.customers(alone, "needs", "need")
            yield f"{customers} a single source, but no site can deliver all of the products"

    def _most(self, capacity: Floats) -> tuple[float, str]:
        """The most that sites of these capacities hold under the counts, and what limits them."""
        most, words = float(capacity.sum()), ""
        for count in self.network.counts:
            own = np.sort(capacity[count.members])[::-1][: int(min(count.most, len(capacity)))]
            if (total := float(own.sum() + capacity[~count.members].sum())) < most:
                most, words = total, f", with at most {count.most:g} {count.subject} open,"
        return most, words

    def _capacity(self) -> Iterator[str]:
        network, demand = self.network, self.firm.sum(axis=1)
        delivers: Bools = (self.lanes & (self.firm > 0)).any(axis=2)
        makes = np.minimum(network.production_capacity, self.units)
        most, words = self._most(self.room * delivers.any(axis=1))
        if (weight := float(network.weight @ demand)) > most * _SLACK:
            yield shortfall(weight, most, f"the sites that can deliver{words}")
            return
        for product, need in enumerate(demand.tolist()):
            for verb, own in (("make", makes), ("deliver", self.units * delivers)):
                most, words = self._most(own[:, product])
                if need > most * _SLACK:
                    yield (
                        f"the demand{network.of_product(product)} is {show(need)}, but the sites"
                        f"{words} can {verb} only {show(most)}, {short(need, most)}"
                    )

    def _regions(self) -> Iterator[str]:
        weight = self.network.weight @ self.firm
        firm = np.flatnonzero(weight)
        lanes = (self.lanes & (self.firm > 0)).any(axis=1)[:, firm]
        supply = np.full(1, np.inf), np.ones((1, len(self.room)), dtype=bool)
        for one in bottlenecks(weight[firm], lanes, self.room, *supply) if firm.size else ():
            if one.need > one.most * _SLACK:
                yield (
                    f"{self.customers(firm[one.customers], 'needs', 'need')} a weight of "
                    f"{show(one.need)}, but can be served only by {self.sites(one.sites)}, "
                    f"with at most {show(one.most)}, {short(one.need, one.most)}"
                )

    def _totals(self) -> Iterator[str]:
        network, total = self.network, self.network.total_weight[0, 0]
        for distance, share in network.service:
            near = (self.lanes & (network.distance <= distance)[:, None, :]).any(axis=0)
            most = network.weight @ (network.demand[0, 0] * near).sum(axis=1)
            if share * total > most * _SLACK:
                yield (
                    f"table service asks for a share of {show(share)} within {show(distance)}, "
                    f"but only {most / total:.6g} of the demanded weight is that near to a site"
                )
        if network.carbon_cap < math.inf:
            paths = self.emissions[:, :, None] + network.outbound_emissions
            cleanest = np.where(self.lanes, paths, np.inf).min(axis=0)
            least = float(self.firm[self.firm > 0] @ cleanest[self.firm > 0])
            if least > network.carbon_cap * _SLACK:
                yield (
                    f"the cleanest way to meet demand emits {show(least)}, "
                    f"above the carbon_cap of {show(network.carbon_cap)}"
                )
