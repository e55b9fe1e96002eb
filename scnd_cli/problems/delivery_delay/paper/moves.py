"""The paper's initial solution, supplier heuristic H1 and four moves: sections 3.1 and 3.2."""

from typing import NamedTuple

import numpy as np

from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import BREAKPOINT_FACTOR, CAPACITY_FACTOR
from scnd_cli.problems.delivery_delay.arrays import Arrays
from scnd_cli.solving.kernels.jit import kernel
from scnd_cli.solving.kernels.rng import Stream, below, take

FAILED = -1  # In place of a move's key.


class State(NamedTuple):
    """A solution X without its inbound flows, which H1 sets."""

    site: Ints  # Of each customer.
    option: Ints  # Of each site; 0 is 'closed'.
    load: Floats


class MoveWorkspace(NamedTuple):
    """The arrays that moves write: the random stream, H1's flows, and lists to draw from."""

    stream: Stream
    flow: Floats  # By site and supplier.
    left: Floats  # Of each supplier's capacity.
    sites: Ints
    customers: Ints


@kernel
def draw_start(data: Arrays, state: State, work: MoveWorkspace) -> bool:
    """Random levels, then random customers to random sites. False if one finds no room."""
    for j in range(len(state.option)):
        state.option[j], state.load[j] = _random_level(data, work, j), 0.0
    for k in range(len(state.site)):
        work.customers[k] = k
    for count in range(len(state.site), 0, -1):
        if not _place(data, state, work, take(work.stream, work.customers, count)):
            return False
    for j in range(len(state.option)):
        if state.load[j] == 0 and data.allowed[j, 0]:
            state.option[j] = 0
    return True


@kernel
def _random_level(data: Arrays, work: MoveWorkspace, site: int) -> int:
    count = 0
    for option in range(1, data.allowed.shape[1]):
        count += data.allowed[site, option]
    return 1 + below(work.stream, count) if count else 0


@kernel
def _place(data: Arrays, state: State, work: MoveWorkspace, customer: int) -> bool:
    """Give a customer to a random open site with room."""
    count = 0
    for j in range(len(state.option)):
        room = data.capacity[j, state.option[j]] * CAPACITY_FACTOR
        if state.load[j] + data.demand[customer] <= room and data.unit_cost[j, customer] < np.inf:
            work.sites[count] = j
            count += 1
    if count:
        state.site[customer] = take(work.stream, work.sites, count)
        state.load[state.site[customer]] += data.demand[customer]
    return count > 0


@kernel
def evaluate(data: Arrays, state: State, work: MoveWorkspace) -> float:
    """The cost with H1's suppliers; infinite if the state is infeasible. Renews its loads."""
    cost = 0.0
    for j in range(len(state.load)):
        state.load[j] = 0.0
    for k in range(len(state.site)):
        state.load[state.site[k]] += data.demand[k]
        cost += data.demand[k] * data.unit_cost[state.site[k], k]
    for j in range(len(state.load)):
        fits = state.load[j] <= data.capacity[j, state.option[j]] * CAPACITY_FACTOR
        cost += data.fixed[j, state.option[j]] if fits else np.inf
    return cost + _h1(data, state, work) if cost < np.inf else np.inf


@kernel
def _h1(data: Arrays, state: State, work: MoveWorkspace) -> float:
    """In random order, each site draws on the supplier that is cheapest for all that it lacks."""
    cost, left = 0.0, work.left
    for i in range(len(left)):
        left[i] = data.supply[i]
    for j in range(len(state.load)):
        for i in range(len(left)):
            work.flow[j, i] = 0.0
    for count in range(_open_sites(state, work), 0, -1):
        j = take(work.stream, work.sites, count)
        lacking = state.load[j]
        while lacking > 0:
            least, supplier = np.inf, -1
            for i in range(len(left)):
                if left[i] > 0 and _rate(data, j, i, lacking) < least:
                    least, supplier = _rate(data, j, i, lacking), i
            if supplier < 0:
                return np.inf
            fits = lacking <= left[supplier] + data.supply[supplier] * (CAPACITY_FACTOR - 1)
            work.flow[j, supplier] = quantity = lacking if fits else left[supplier]
            cost += quantity * _rate(data, j, supplier, quantity)
            left[supplier] -= quantity
            lacking -= quantity
    return cost


@kernel
def _rate(data: Arrays, site: int, supplier: int, quantity: float) -> float:
    step = 0
    for later in range(1, data.starts.shape[2]):
        step += quantity >= data.starts[site, supplier, later] * BREAKPOINT_FACTOR
    return float(data.rates[site, supplier, step])


@kernel
def _open_sites(state: State, work: MoveWorkspace) -> int:
    """Lists them in `work.sites`, and returns their number."""
    count = 0
    for j in range(len(state.option)):
        work.sites[count] = j
        count += state.option[j] > 0
    return count


@kernel
def _members(state: State, work: MoveWorkspace, site: int) -> int:
    """Lists a site's customers in `work.customers`, and returns their number."""
    count = 0
    for k in range(len(state.site)):
        if state.site[k] == site:
            work.customers[count] = k
            count += 1
    return count


@kernel
def apply_move(data: Arrays, state: State, work: MoveWorkspace, move: int) -> int:
    """Change the state by mov1 to mov4. Returns a key that the reverse move shares, or FAILED."""
    count = _open_sites(state, work)
    if count < (1 if move == 3 else 2):
        return FAILED
    first = second = take(work.stream, work.sites, count)
    if move == 1:
        second = first if _close(data, state, work, first) else FAILED
    elif move == 2:
        second = take(work.stream, work.sites, count - 1)
        _exchange_sites(state, first, second)
    elif move == 3:
        second = _relocate(data, state, work, first)
    else:
        first, second = _swap(state, work, first, take(work.stream, work.sites, count - 1))
    if second == FAILED:
        return FAILED
    return (
        min(first, second) * (len(state.site) + len(state.load)) + max(first, second)
    ) * 5 + move


@kernel
def _close(data: Arrays, state: State, work: MoveWorkspace, site: int) -> bool:
    """mov1: spread a site's customers over the others, raising random levels until each fits."""
    state.option[site] = 0
    for count in range(_members(state, work, site), 0, -1):
        k = take(work.stream, work.customers, count)
        while not _place(data, state, work, k):
            growing = 0
            for other in range(len(state.option)):
                higher = state.option[other] + 1
                if 1 < higher < data.allowed.shape[1] and data.allowed[other, higher]:
                    work.sites[growing] = other
                    growing += data.unit_cost[other, k] < np.inf
            if growing == 0:
                return False
            state.option[take(work.stream, work.sites, growing)] += 1
    return True


@kernel
def _exchange_sites(state: State, first: int, second: int) -> None:
    """mov2: two sites exchange all of their customers."""
    for k in range(len(state.site)):
        own = state.site[k]
        state.site[k] = second if own == first else first if own == second else own


@kernel
def _relocate(data: Arrays, state: State, work: MoveWorkspace, site: int) -> int:
    """mov3: a closed site opens at a random level in place of this one. Returns the new site."""
    count = 0
    for other in range(len(state.option)):
        work.sites[count] = other
        count += state.option[other] == 0 and data.allowed[other, 1]
    if count == 0:
        return FAILED
    new = take(work.stream, work.sites, count)
    state.option[site], state.option[new] = 0, _random_level(data, work, new)
    _exchange_sites(state, site, new)
    return new


@kernel
def _swap(state: State, work: MoveWorkspace, first: int, second: int) -> tuple[int, int]:
    """mov4: two sites exchange one customer each. Returns the two."""
    one, other = _random_member(state, work, first), _random_member(state, work, second)
    if FAILED in (one, other):
        return FAILED, FAILED
    state.site[one], state.site[other] = second, first
    return one, other


@kernel
def _random_member(state: State, work: MoveWorkspace, site: int) -> int:
    count = _members(state, work, site)
    return take(work.stream, work.customers, count) if count else FAILED
