"""The order of work: a first plan, the root, then the tree with annealing in between."""

import math

import numpy as np

from scnd_cli.core.errors import OutOfTime
from scnd_cli.core.method import Context
from scnd_cli.problems.quantity_discount.design import read_design
from scnd_cli.problems.quantity_discount.greedy import greedy_plan
from scnd_cli.problems.quantity_discount.instance import DiscountNetwork
from scnd_cli.problems.quantity_discount.search.annealing import Annealing
from scnd_cli.problems.quantity_discount.search.covers import ROWS, Covers
from scnd_cli.problems.quantity_discount.search.incumbent import Incumbent
from scnd_cli.problems.quantity_discount.search.market import make_market
from scnd_cli.problems.quantity_discount.search.node import Multipliers, Node
from scnd_cli.problems.quantity_discount.search.periods import Periods
from scnd_cli.problems.quantity_discount.search.space import Space
from scnd_cli.solving.search.old_tree import Tree

_FIRST_BLUR, _LEEWAY = 0.02, 0.03  # Of the cost per unit of goods.
_ROOT_ROUNDS, _ROOT_STEPS, _COOLING = 30, 40, 0.65
_ROUGH_ROUNDS = 6  # Under a wide blur, half the steps give the same bound, and plans sooner.
_LAST_BLUR = 0.07  # Of the gap per unit of goods.
_WORK_PER_MOVE = 150_000  # In the relaxation's unit.
_ANNEALING_SHARE = 0.6  # Of the relaxation's work, while better plans keep coming.
_MOVES_PER_SITE = 50
_MOST_BYTES = 700 * 2**20  # Of open nodes.


class Search:
    """Every decision rests on counts of work, so that a seed always takes the same path."""

    def __init__(self, network: DiscountNetwork, context: Context) -> None:
        self._network, self._context = network, context
        self._market = market = make_market(network)
        self._incumbent = Incumbent(network, market, context)
        periods = Periods(network, context, lambda *part: Search(*part).run())
        self._space = Space(market, self._incumbent, periods, context)
        self._annealing = Annealing(market, self._incumbent, context)
        self._coolings = 0
        self._last_gain = math.inf, 0  # The incumbent's cost, and the work until then.

    def run(self) -> None:
        context, space = self._context, self._space
        try:
            self._first_plan()
            tree = Tree(space, self._root(), trials=1, most_bytes=_MOST_BYTES)
            while self._report(tree.bound):
                if space.nodes >= (context.limits.iterations or math.inf):
                    context.stop("iterations")
                    return
                self._anneal_when_due(tree.next_node)
                tree.expand()
        except OutOfTime:
            self._incumbent.hand_in()
            raise
        finally:
            evaluations, moves = space.relaxation.evaluations, self._annealing.moves
            context.note(nodes=space.nodes, dual_iterations=evaluations, moves=moves)

    def _first_plan(self) -> None:
        market, incumbent, warm = self._market, self._incumbent, self._context.solution
        prices = np.tile(market.landed[0], (len(market.demand), 1))
        opening, _ = greedy_plan(self._network, market.cost, prices, self._context.check_clock)
        incumbent.offer(opening, np.zeros(prices.shape, dtype=np.int64))
        incumbent.try_opening(opening)
        # The greedy plan is blind to lanes that are merely very dear.
        incumbent.try_opening(np.where(self._network.forced_closed, len(market.demand), 0))
        if warm is not None:
            incumbent.try_opening(read_design(self._network, warm).opening)
        incumbent.hand_in()

    def _root(self) -> Node:
        space, node = self._space, self._first_node()
        relaxation, unit_cost = space.relaxation, space.cutoff / space.goods
        space.nodes += 1
        relaxation.leeway = unit_cost
        found = space.tighten(node)
        for number in range(_ROOT_ROUNDS):
            if space.cutoff / space.goods < unit_cost / 2:  # Its prices are on the wrong scale.
                return self._root()
            blur = _FIRST_BLUR * unit_cost * _COOLING**number
            if not self._report(node.bound):
                break
            relaxation.leeway = max(_LEEWAY * space.cutoff / space.goods, 15 * blur)
            steps = _ROOT_STEPS // 2 if number < _ROUGH_ROUNDS else _ROOT_STEPS
            relaxation.ascend(node, found, blur, steps, space.goal)
            found = space.tighten(node)
            if not self._report(node.bound):
                break
            space.separate(node)
            gap = space.cutoff - node.bound
            self._annealing.guide(node, found.first_period, gap)
            if number % 3 == 2 and (plan := space.rounded(node)):
                self._annealing.run(plan, 10 * len(node.earliest), heat=0.3)
            if blur * space.goods < _LAST_BLUR * gap and number >= 5:
                break
        space.finish(node)
        return node

    def _first_node(self) -> Node:
        """Customers first pay what they do in the first plan, and a share of its fixed costs."""
        network, market, plan = self._network, self._market, self._incumbent.plan
        periods, offers = len(market.demand), len(market.line)
        revenue = np.zeros(market.demand.shape)
        for t, one in enumerate(plan.operations):
            level = market.landed[one.line, one.sites] + one.rent
            revenue[t] = (market.cost[one.sites] + level[:, None]).min(axis=0, initial=np.inf)
        revenue += self._incumbent.fixed_cost(plan.opening) / self._space.goods
        revenue[market.demand == 0] = 0.0
        rows, rent = np.zeros((periods, ROWS)), np.zeros((periods, offers))
        node = Node(
            earliest=np.where(network.forced_open | market.capacity.any(axis=0), 0, periods),
            latest=np.where(network.forced_open, 0, periods),
            may_use=market.worthwhile.copy(),
            must_use=market.worthwhile & (market.charge == 0),
            may_offer=np.ones((periods, offers), dtype=bool),
            covers=Covers.none(*market.capacity.shape),
            multipliers=Multipliers(revenue, rows, np.zeros(0), np.zeros(0), rent),
        )
        node.propagate(market)
        return node

    def _anneal_when_due(self, node: Node) -> None:
        """From the best plan, or from one that the tree has just been looking at."""
        incumbent, work = self._incumbent, self._space.relaxation.work
        if incumbent.cutoff < self._last_gain[0]:
            self._last_gain = incumbent.cutoff, work
        fruitful = min(work, 2 * self._last_gain[1])
        due = _ANNEALING_SHARE * (fruitful + (work - fruitful) / 2) / _WORK_PER_MOVE
        if self._annealing.moves < due and node.undecided_sites.any():
            self._coolings += 1
            plan = (self._coolings % 3 == 0 and self._space.rounded(node)) or incumbent.plan
            self._annealing.run(plan, _MOVES_PER_SITE * len(node.earliest) * min(self._coolings, 3))

    def _report(self, bound: float) -> bool:
        """Hand in the least bound of the open nodes. False once the search may end."""
        self._context.prove(min(bound, self._space.floor, self._space.cutoff))
        return bound < self._space.cutoff and not self._context.proven
