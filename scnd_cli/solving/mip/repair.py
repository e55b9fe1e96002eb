"""The repair of a solver's nearly feasible shares, which makes them exact."""

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR

_NOISE = 1e-9
_SHORTFALL = 1e-7  # Of a receiver's shares, which is spread over them.
_ROUNDING = 1e-12


def clean_shares(
    shares: Floats, demand: Floats, capacity: Floats, cost: Floats, *, single_source: bool = False
) -> Floats | None:
    """Exact shares by facility and receiver, or None if the open facilities have no room.

    A closed facility has the capacity 0. Within its tolerances a solver may build a facility 'by
    1e-7', and ship a small customer's whole demand on the strength of that. Such demand moves to
    open facilities, and any surplus is trimmed.
    """
    if single_source:
        shares = (shares > 0.5).astype(np.float64)
    shares = np.where((shares > _NOISE) & (capacity[:, None] > 0) & (demand > 0), shares, 0.0)
    served = shares.sum(axis=0)
    shares /= np.where(served > 1 - _SHORTFALL, served, 1.0)
    most = capacity * (CAPACITY_FACTOR + _ROUNDING)
    for facility in np.flatnonzero(shares @ demand > most):
        _drop_overload(shares[facility], demand, most[facility])
    for limit in (capacity * (1 + _ROUNDING), most):
        _fill(shares, demand, limit - shares @ demand, cost, 1.0 if single_source else _ROUNDING)
    return None if _lacking(shares, demand).size else shares


def _lacking(shares: Floats, demand: Floats) -> Ints:
    return np.flatnonzero((shares.sum(axis=0) < 1 - 10 * _ROUNDING) & (demand > 0))


def _fill(shares: Floats, demand: Floats, room: Floats, cost: Floats, least: float) -> None:
    """Serve what is lacking from the cheapest with room, in shares of `least` or more."""
    for i in _lacking(shares, demand):
        for facility in np.argsort(cost[:, i], kind="stable")[: np.isfinite(cost[:, i]).sum()]:
            share = min(1 - shares[:, i].sum(), room[facility] / demand[i])
            if share >= least:
                shares[facility, i] += share
                room[facility] -= share * demand[i]


def _drop_overload(shares: Floats, demand: Floats, capacity: float) -> None:
    """Drop a facility's smallest shipments until the rest fit."""
    quantity = shares * demand
    order = np.argsort(-quantity, kind="stable")
    shares[order[np.cumsum(quantity[order]) > capacity]] = 0.0
