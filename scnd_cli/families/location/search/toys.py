"""Toys for the kernels that only some instances, or only long searches, call."""

import numpy as np

from scnd_cli.families.network.facility_options import FacilityOptions


def relocation_and_tabu() -> None:
    # Late, as they import numba.
    from scnd_cli.families.location.search.kernels.relocation import anneal_sites
    from scnd_cli.families.location.search.kernels.tabu import tabu_search

    ones, rng = np.ones(2), np.random.default_rng(0)
    options = FacilityOptions.of(
        np.arange(2), capacity=2 * ones, fixed=ones, unit=ones, may_open=ones > 0
    )
    both = np.ones((2, 2)), ones, options
    list(anneal_sites(*both, np.arange(2), 1, rng))
    list(tabu_search(*both, np.ones(2, dtype=np.int64), ones, 1.0, 1, rng))


def cluster_pricing() -> None:
    # Late, as it imports numba.
    from scnd_cli.families.location.search.kernels.clusters import Clusters, price_clusters

    ends, whole, real = np.zeros(1, np.int64), np.zeros(0, np.int64), np.zeros(0)
    items, cuts = (ends, whole, real, real, real), (ends, whole, real)
    price_clusters(Clusters(*items, *cuts, whole, whole, real, np.zeros(0, np.bool_)))
