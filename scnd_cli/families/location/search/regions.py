"""Regions of the best plan, each solved again as a small instance of its own.

This is for instances in which many sites open. A region frees a few open sites with their
customers. The closed sites among them may open, and the open ones around may take customers on.
"""

from dataclasses import replace

import numpy as np

from scnd_cli.core.tables import Ints
from scnd_cli.families.location.costs import MatrixCosts
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.search.arrays import LocationArrays, Tier
from scnd_cli.families.location.search.plans import LocationPlan
from scnd_cli.families.network.facility_options import FacilityOptions


class Region:
    """The instance that is left when a plan is kept as it is, except at the `free` sites."""

    def __init__(
        self, data: LocationArrays, plan: LocationPlan, free: Ints, border: Ints, closed: Ints
    ) -> None:
        flows = plan.design
        self._whole, self._flows = data, flows
        self.sites = np.concatenate([free, closed, border])
        self._inside = np.isin(flows.site, free)
        self.customers, customer = np.unique(flows.customer[self._inside], return_inverse=True)
        self._share = np.bincount(customer, flows.share[self._inside], len(self.customers))
        costs = MatrixCosts(data.costs.at(self.sites[:, None], self.customers))
        self.data = LocationArrays(
            self._share * data.demand[self.customers],
            Tier(costs, self._options(plan, len(free), border)),
            single_source=data.single_source,
        )
        position = np.zeros(len(data.sites), dtype=np.int64)
        position[free] = np.arange(len(free))
        self.start = Design(
            levels=free[:0],
            site=position[flows.site[self._inside]],
            customer=customer,
            share=flows.share[self._inside] / self._share[customer],
        )

    def _options(self, plan: LocationPlan, free: int, border: Ints) -> FacilityOptions:
        """A site on the border is open already, and offers the capacity that it has left."""
        data, options = self._whole, self._whole.options.subset(self.sites)
        own = slice(len(self.sites) - len(border), None)
        allowed, capacity = options.allowed, options.capacity
        allowed[own] = plan.configuration[border, None] == np.arange(allowed.shape[1])
        options.fixed[own] = 0.0
        if data.capacitated:
            load = plan.design.load(data.demand, len(data.sites))[border, None]
            capacity[own] = np.maximum(capacity[own] - load, 0.0)
        count = free + len(border) if options.fewest == options.most else None
        return replace(options, fewest=count or 0, most=count or len(self.sites))

    def merged(self, inner: Design) -> Design:
        """The whole plan's flows, with these in the region."""
        flows, kept, width = self._flows, ~self._inside, len(self._whole.demand)
        site = np.concatenate([flows.site[kept], self.sites[inner.site]])
        customer = np.concatenate([flows.customer[kept], self.customers[inner.customer]])
        share = np.concatenate([flows.share[kept], inner.share * self._share[inner.customer]])
        if len(share) > width:  # A split customer may now have two flows from one site.
            lanes, lane = np.unique(site * width + customer, return_inverse=True)
            (site, customer), share = np.divmod(lanes, width), np.bincount(lane, share)
        return replace(flows, site=site, customer=customer, share=share)
