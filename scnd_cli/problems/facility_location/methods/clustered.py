"""CMILP, the heuristic of Ashtab (2016), section 3.5, which solves on merged customers.

1. Merge the customers of each zone into one, at their centre. Without zones, merge by k-means.
2. Solve `milp` on the merged customers.
3. Keep its sites and levels, and serve the real customers from them at the least cost.

The merged model is no relaxation of the instance, so the run has no bound.
"""

from dataclasses import replace

import numpy as np
from pydantic import Field

from scnd_cli.core.errors import NotApplicable
from scnd_cli.core.method import Context
from scnd_cli.core.problem import Solution
from scnd_cli.core.tables import Floats, Ints
from scnd_cli.core.tolerances import CAPACITY_FACTOR
from scnd_cli.families.location.data import Network
from scnd_cli.families.location.design import Design
from scnd_cli.families.location.feasibility import refuse_infeasible
from scnd_cli.families.location.model import LevelModel
from scnd_cli.families.location.solutions import write_service
from scnd_cli.families.network.lanes import Lanes
from scnd_cli.problems.facility_location.instance import ZonedNetwork
from scnd_cli.solving.kernels.toys import transport_toy
from scnd_cli.solving.mip.bridge.formulation import SolverOptions, solve_model, solver_method
from scnd_cli.solving.mip.bridge.model import Model
from scnd_cli.solving.mip.bridge.solvers import find_solver

_MOST_ROUNDS = 100


class ClusteredOptions(SolverOptions):
    """The options of `clustered`."""

    clusters: int = Field(133, ge=1, description="for k-means, where customers have no zone")


def _means(points: Floats, weight: Floats, cluster: Ints) -> Floats:
    sums = np.zeros((cluster.max() + 1, points.shape[1]))
    np.add.at(sums, cluster, points * weight[:, None])
    return sums / np.bincount(cluster, weight)[:, None]


def _k_means(points: Floats, weight: Floats, count: int, context: Context) -> Ints:
    """Lloyd's algorithm with weights, which scipy's lacks, from a k-means++ start."""
    from scipy.cluster.vq import vq

    starts: list[int] = []
    nearest = np.ones(len(points))
    while len(starts) < count and nearest.any():
        starts.append(context.rng.choice(len(points), p=weight * nearest / (weight @ nearest)))
        own = ((points - points[starts[-1]]) ** 2).sum(axis=1)
        nearest = np.minimum(nearest, own) if len(starts) > 1 else own
    centres, cluster = points[starts], np.full(len(points), -1)
    for _ in range(_MOST_ROUNDS):
        context.check_clock()
        previous, cluster = cluster, np.unique(vq(points, centres)[0], return_inverse=True)[1]
        if (previous == cluster).all():
            break
        centres = _means(points, weight, cluster)
    return cluster


def merge(network: ZonedNetwork, clusters: int, context: Context) -> Network:
    """Where tables give the costs, a customer's position is its costs from all sites."""
    rate, vectors = network.outbound_rate, network.geography.vectors("customers")
    costs = np.where(network.outbound.allowed, network.outbound.cost, 0.0)
    points = costs.T if rate is None or vectors is None else vectors[network.has_demand]
    if (network.zone < 0).all():
        cluster = _k_means(points, network.demand, clusters, context)
    else:  # A customer without a zone stays alone.
        zones = np.where(network.zone >= 0, network.zone, -1 - np.arange(len(points)))
        cluster = np.unique(zones, return_inverse=True)[1]
    centres = _means(points, network.demand, cluster)
    if rate is None or vectors is None:
        cost = centres.T
    else:
        cost = rate * network.geography.to_vectors("sites", centres)
    return replace(
        network,
        customers=[str(number) for number in range(len(centres))],
        demand=np.bincount(cluster, network.demand).astype(float),
        outbound=Lanes(cost, np.tile(network.outbound.allowed[:, :1], len(centres))),
    )


def reassign(network: Network, levels: Ints) -> Solution | None:
    from scnd_cli.solving.kernels.transport import solve_transport

    sites = network.levels.owner[levels]
    cost = network.unit_cost[sites] + network.levels.unit_cost[levels, None]
    for factor in (1.0, CAPACITY_FACTOR):
        total, plan = solve_transport(cost, network.demand, factor * network.capacity[levels])
        if total < np.inf:
            break
    else:
        return None
    shares = np.zeros(network.unit_cost.shape)
    shares[sites] = plan.flow / plan.flow.sum(axis=0)
    return write_service(network, Design.of(levels, shares))


class _LastPoint:
    """The Formulation of the merged model, which only keeps the solver's last point.

    The thesis prices only its last design, though an earlier one may do better.
    """

    point: Floats | None = None

    def decode(self, point: Floats) -> None:
        self.point = point

    def encode(self, solution: Solution, point: Floats) -> None:
        """A warm start is no solution of the merged model."""


def prepare(_: ZonedNetwork, options: ClusteredOptions) -> None:
    import scipy.cluster.vq  # noqa: F401

    find_solver(options.solver)


def solve(network: ZonedNetwork, options: ClusteredOptions, context: Context) -> None:
    refuse_infeasible(network)
    if network.single_source:
        raise NotApplicable("merged customers cannot stand for single sourcing")
    lanes = network.outbound.allowed
    if (lanes.any(axis=1) & ~lanes.all(axis=1)).any():
        raise NotApplicable("merged customers cannot stand for forbidden lanes")
    model = Model(relax=False, check_clock=context.check_clock)
    merged = LevelModel(
        model, merge(network, options.clusters, context) if network.customers else network
    )
    model.exact, last, limits = False, _LastPoint(), context.limits
    answer = solve_model(
        model, last, options.solver, context, limits.gap_tolerance, limits.iterations
    )
    if last.point is not None:
        levels = np.flatnonzero(last.point[merged.built.span] > 0.5)
        if solution := reassign(network, levels):
            context.offer(solution)
            context.note(clusters=len(merged.network.customers))
    answer.report(context)


_SUMMARY = "Ashtab's CMILP: milp on merged customers, then reassignment"
METHOD = replace(
    solver_method(_SUMMARY, solve, ClusteredOptions),
    prepare=prepare,
    toys=(transport_toy,),
    kind="heuristic",
    requires={"single_source": False},
)
