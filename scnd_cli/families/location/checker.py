"""The checks of service from sites to customers. They share no code with the methods."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scnd_cli.core.errors import show
from scnd_cli.core.schema import LARGEST_NUMBER, NumberColumn, TableSchema, TextColumn
from scnd_cli.core.tables import Floats, Ints, Table
from scnd_cli.core.tolerances import CHECK_TOLERANCE
from scnd_cli.families.location.data import Network
from scnd_cli.families.network.checker import BuiltLevels, Findings, built_table, repeats

SERVICE_TABLES = (
    built_table("site"),
    TableSchema(
        "outbound",
        (
            TextColumn("site", required=True),
            TextColumn("customer", required=True),
            NumberColumn("share", default=1, low=-LARGEST_NUMBER),
        ),
    ),
)


class Service:
    """The checked `sites` and `outbound` of a solution, with the flows that can be priced."""

    def __init__(
        self, network: Network, solution: Mapping[str, Table], *, stacked: bool = False
    ) -> None:
        self._network, self.found = network, Findings()
        self.built = BuiltLevels(
            "site", network.sites, network.levels, solution["sites"], self.found, stacked=stacked
        )
        self._check_openings()
        self.site, self.customer, self.share = self._usable(*self._known(solution["outbound"]))
        self._check_shares()
        self._quantity = self.share * network.demand[self.customer]
        self.load = np.bincount(self.site, self._quantity, len(network.sites)).astype(float)
        self.built.check_capacities(self.load)

    @property
    def supply_cost(self) -> float:
        return math.fsum(self._network.supply_cost[self.site] * self._quantity)

    @property
    def outbound_cost(self) -> float:
        return math.fsum(self._network.outbound.at(self.site, self.customer)[0] * self._quantity)

    @property
    def stats(self) -> dict[str, Any]:
        served = np.bincount(self.site[self.share > CHECK_TOLERANCE], minlength=len(self.load))
        report = self.built.report(self._network.site_names, self.load, customers=served.tolist())
        return {"open_sites": len(report), "sites": report}

    def _check_openings(self) -> None:
        network, built = self._network, self.built.at
        for site, label in enumerate(network.sites):
            if network.forced_open[site] and site not in built:
                self.found.add(f"site {show(label)} is forced open, but is not built")
            if network.forced_closed[site] and site in built:
                self.found.add(f"site {show(label)} is forced closed, but is built")
        if network.open_sites not in (None, len(built)):
            self.found.add(f"{len(built)} sites are open, but open_sites is {network.open_sites}")

    def _known(self, table: Table) -> tuple[Ints, Ints, Floats]:
        """The rows between places that exist. Those of customers without demand move nothing."""
        network, sites, customers = self._network, table.text("site"), table.text("customer")
        site, customer = sites.positions(network.sites), customers.positions(network.customers)
        for label in sorted(set(sites.labels).difference(network.sites)):
            self.found.add(f"site {show(label)} ships, but is not in the instance", priceable=False)
        for label in sorted(set(customers.labels).difference(network.customers, network.idle)):
            self.found.add(f"customer {show(label)} is not in the instance", priceable=False)
        known = (site >= 0) & (customer >= 0)
        return site[known], customer[known], table.numbers("share", 1.0)[known]

    def _usable(self, site: Ints, customer: Ints, share: Floats) -> tuple[Ints, Ints, Floats]:
        """The flows that can be priced. A share within the tolerance of 0 breaks no rule."""
        network = self._network
        closed = ~np.isin(site, list(self.built.at))
        cost, allowed = network.outbound.at(site, customer)
        no_lane = np.isinf(cost)
        no_supply = np.isinf(network.supply_cost[site])
        for wrong, reason, priceable in (
            (repeats(site * len(network.customers) + customer), "in a second row", True),
            (share < 0, "with a negative share", False),
            (closed, "but is not open", False),
            (no_lane, "on a forbidden lane", False),
            (no_supply, "but has no inbound lane for what it needs", False),
            (~allowed & ~no_lane, "from beyond max_distance", True),
        ):
            for row in np.flatnonzero(wrong & (np.abs(share) > CHECK_TOLERANCE)):
                source, target = (
                    show(network.sites[site[row]]),
                    show(network.customers[customer[row]]),
                )
                self.found.add(
                    f"site {source} serves customer {target} {reason}", priceable=priceable
                )
        kept = (share > 0) & ~no_lane & ~no_supply & (~closed | (share > CHECK_TOLERANCE))
        return site[kept], customer[kept], share[kept]

    def _check_shares(self) -> None:
        labels = self._network.customers
        served = np.bincount(self.customer, self.share, len(labels)).astype(float)
        for i in np.flatnonzero(np.abs(served - 1) > CHECK_TOLERANCE):
            self.found.add(
                f"the shares of customer {show(labels[i])} sum to {show(served[i])}, not 1"
            )
        if self._network.single_source:
            sources = np.bincount(
                self.customer[self.share > CHECK_TOLERANCE], minlength=len(labels)
            )
            for i in np.flatnonzero(sources > 1):
                self.found.add(
                    f"customer {show(labels[i])} has {sources[i]} sites, but may have one"
                )
