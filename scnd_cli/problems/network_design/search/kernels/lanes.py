"""The cost of a site's lanes, under prices for emissions and for service."""

from scnd_cli.core.tables import Floats
from scnd_cli.problems.network_design.search.arrays import Demand, Lanes
from scnd_cli.solving.kernels.jit import inlined_kernel


@inlined_kernel
def add_side_prices(
    lanes: Lanes, demand: Demand, site: int, product: int, side: Floats, cost: Floats
) -> None:
    """`side` holds the price of the carbon cap, and then those of the service rows."""
    if side[0] > 0:
        emissions, price = lanes.emissions[site, product], side[0]
        for c in range(len(cost)):
            cost[c] += price * emissions[c]
    for row in range(len(demand.service_distance)):
        distance, limit, price = lanes.distance[site], demand.service_distance[row], side[row + 1]
        for c in range(len(cost)):
            cost[c] -= price if distance[c] <= limit else 0.0


@inlined_kernel
def count_side_rows(
    lanes: Lanes, demand: Demand, site: int, product: int, c: int, load: float, excess: Floats
) -> None:
    """Add a shipment to the excess of the carbon cap and of the service rows."""
    if len(lanes.emissions):
        excess[0] += load * lanes.emissions[site, product, c]
    for row in range(len(demand.service_distance)):
        if lanes.distance[site, c] <= demand.service_distance[row]:
            excess[row + 1] -= load


@inlined_kernel
def start_side_rows(demand: Demand, block: int, side: Floats, excess: Floats) -> float:
    """Set the excess of those rows without any flow. Returns what their prices make of it."""
    excess[0] = -min(demand.carbon_cap, 1e300)
    total: float = side[0] * excess[0]
    for row in range(len(demand.service_distance)):
        excess[row + 1] = demand.service_due[block, row]
        total += side[row + 1] * excess[row + 1]
    return total


@inlined_kernel
def transfer_cost(lanes: Lanes, site: int, product: int, sender: int, carbon: float) -> float:
    cost: float = lanes.transfer_cost[site, product, sender]
    if carbon > 0:
        cost += carbon * lanes.transfer_emissions[site, product, sender]
    return cost


@inlined_kernel
def side_price(
    lanes: Lanes, demand: Demand, site: int, product: int, c: int, side: Floats
) -> float:
    """What `add_side_prices` adds to one lane."""
    price: float = side[0] * lanes.emissions[site, product, c] if side[0] > 0 else 0.0
    for row in range(len(demand.service_distance)):
        price -= side[row + 1] if lanes.distance[site, c] <= demand.service_distance[row] else 0.0
    return price
