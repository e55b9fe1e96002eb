"""The repair of a solver's nearly feasible shares, which makes them exact."""

import numpy as np

from scnd_cli.core.tables import Floats

_NOISE = 1e-9
_SHORTFALL = 1e-7  # Of a receiver's shares, which is spread over them.
_OVERLOAD = 5e-7  # Of a capacity, which the checker allows.


def clean_shares(
    shares: Floats, demand: Floats, capacity: Floats, cost: Floats, *, single_source: bool = False
) -> Floats | None:
    """By facility and receiver; a closed facility has the capacity 0. Any surplus is trimmed.

    Within its tolerances a solver may build a facility 'by 1e-7', and ship a small customer's whole
    demand on the strength of that. Such demand moves to open facilities; None if they have no room.
    """
    if single_source:
        shares = (shares > 0.5).astype(np.float64)
    shares = np.where((shares > _NOISE) & (capacity[:, None] > 0) & (demand > 0), shares, 0.0)
    served = shares.sum(axis=0)
    shares /= np.where(served > 1 - _SHORTFALL, served, 1.0)
    capacity = capacity * (1 + _OVERLOAD)
    for facility in np.flatnonzero(shares @ demand > capacity):
        _drop_overload(shares[facility], demand, capacity[facility])
    residual = capacity - shares @ demand
    for i in np.flatnonzero((shares.sum(axis=0) < 1 - _NOISE) & (demand > 0)):
        for facility in np.argsort(cost[:, i], kind="stable")[: np.isfinite(cost[:, i]).sum()]:
            share = min(1 - shares[:, i].sum(), residual[facility] / demand[i])
            if share >= (1 if single_source else _NOISE):
                shares[facility, i] += share
                residual[facility] -= share * demand[i]
        if shares[:, i].sum() < 1 - _SHORTFALL:
            return None
    return shares


def _drop_overload(shares: Floats, demand: Floats, capacity: float) -> None:
    """Drop a facility's smallest shipments until the rest fit."""
    quantity = shares * demand
    order = np.argsort(-quantity, kind="stable")
    shares[order[np.cumsum(quantity[order]) > capacity]] = 0.0
