"""A design: the decisions of a location problem, as arrays."""

from dataclasses import dataclass, field

import numpy as np

from scnd_cli.core.tables import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Design:
    """The levels that are built, and a share of its customer's demand for each lane in use."""

    levels: Ints
    site: Ints
    customer: Ints
    share: Floats
    # Where suppliers are chosen too: their levels, and quantities by supplier and site.
    supplier_levels: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    inbound: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    @classmethod
    def of(cls, levels: Ints, shares: Floats) -> "Design":
        """From a matrix of shares by site and customer."""
        site, customer = np.nonzero(shares)
        return cls(levels=levels, site=site, customer=customer, share=shares[site, customer])

    def load(self, demand: Floats, sites: int) -> Floats:
        return np.bincount(self.site, self.share * demand[self.customer], sites).astype(float)


def assignment_design(site: Ints) -> Design:
    """The flows in which each customer has this one site."""
    return Design(
        levels=site[:0], site=site, customer=np.arange(len(site)), share=np.ones(len(site))
    )
