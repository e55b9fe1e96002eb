"""The search of `best`: the shared branch and bound, with this problem's nodes and annealing."""

from functools import partial

from scnd_cli.core.method import Context
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.problems.quantity_discount.search.annealing import Annealing
from scnd_cli.problems.quantity_discount.search.node import Node
from scnd_cli.problems.quantity_discount.search.node_solver import DiscountNodeSolver
from scnd_cli.problems.quantity_discount.search.periods import PeriodSearches
from scnd_cli.problems.quantity_discount.search.plans import Planner
from scnd_cli.problems.quantity_discount.search.settings import DiscountSettings
from scnd_cli.solving.search.branch_and_bound import BranchAndBound, Heuristic
from scnd_cli.solving.search.threads import SearchThreads


def search(network: DiscountNetwork, context: Context, settings: DiscountSettings) -> None:
    planner = Planner(network, context)
    annealing = Annealing(planner, settings)
    nested = partial(search, settings=settings)
    periods = PeriodSearches(network, context, nested, settings.period_nodes)
    node_solver = partial(DiscountNodeSolver, planner, annealing, periods, settings)

    def anneal(solver: DiscountNodeSolver, _: Node, node: Node) -> float | None:
        return annealing.run(node, solver.rounded, solver.threads)

    alone = SearchThreads(context).count == 1
    share = settings.annealing_share if alone else settings.threaded_annealing_share
    try:
        BranchAndBound(node_solver, [Heuristic(anneal, share)], settings).run(planner.incumbent)
    finally:
        context.note(moves=annealing.moves)
