"""Subset-row cuts: of three customers, at most one cluster holds two or more."""

import numpy as np
from scipy.sparse import csc_array, csr_array

from scnd_cli.core.tables import Floats, Ints

_FRACTION = 1e-6
_LEAST_VIOLATION = 0.05


def violated_triples(clusters: csc_array, value: Floats) -> Ints:
    """Each customer's most violated triple. `clusters` is by customer and cluster."""
    fractional = np.flatnonzero((value > _FRACTION) & (value < 1 - _FRACTION))
    held, value = clusters[:, fractional].tocsr(), value[fractional]
    together, holds = ((held * value) @ held.T).toarray(), held.astype(np.bool_).toarray()
    found = set()
    for customer in np.flatnonzero(np.diff(held.indptr)).tolist():
        own, pairs = np.flatnonzero(holds[customer]), together[customer]
        others = np.flatnonzero((pairs > _FRACTION) & (pairs < pairs[customer] - _FRACTION))
        if len(others) < 2:
            continue
        shared = holds[np.ix_(others, own)]
        total = pairs[others, None] + pairs[others] + together[np.ix_(others, others)]
        total = np.triu(total - 2 * (shared * value[own]) @ shared.T, 1)
        if total.max() > 1 + _LEAST_VIOLATION:
            found.add(tuple(sorted([customer, *others[list(divmod(total.argmax(), len(others)))]])))
    return np.array(sorted(found), dtype=np.int64).reshape(-1, 3)


def incidence(triples: Ints, customers: int) -> csr_array:
    """The matrix by cut and customer."""
    entries = np.ones(triples.size), triples.ravel(), 3 * np.arange(len(triples) + 1)
    return csr_array(entries, shape=(len(triples), customers))


def coefficients(triples: Ints, clusters: csc_array) -> csr_array:
    """The cuts' rows, by cluster."""
    return csr_array((incidence(triples, clusters.shape[0]) @ clusters) >= 2, dtype=float)
