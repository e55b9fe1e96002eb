"""Makes a routing problem's `savings` and `tabu` of Orman's (2005) heuristics."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.families.routing.budget import Budget, Spent
from scnd_cli.families.routing.incumbent import Incumbent
from scnd_cli.families.routing.paper.savings import Savings
from scnd_cli.families.routing.paper.tabu import Tabu, TabuOptions
from scnd_cli.families.routing.translation import Translate, Translation

_Heuristic = Callable[[Translation, Any, Context, Incumbent], None]


def heuristic(
    summary: str, run: _Heuristic, translate: Translate, options: type[Options], iteration: str
) -> Method:
    def solve(network: Any, chosen: Options, context: Context) -> None:
        translation = translate(network)
        if translation.settle_without_demand(context):
            return
        with suppress(Spent):
            run(
                translation,
                chosen,
                context,
                Incumbent(translation.data, context, translation.write),
            )

    return Method(summary, solve, options, iteration, kind="heuristic")


def _savings(translation: Translation, _: Options, context: Context, best: Incumbent) -> None:
    savings, budget = Savings(translation.data, context.check_clock), Budget(context)
    for first in range(translation.data.depot_count):
        budget.spend(first > 0)
        if start := savings.start(first, context.rng):
            best.offer(start[1])


def savings_method(translate: Translate) -> Method:
    summary = "Clarke and Wright's savings and 2-opt, from each first depot"
    return heuristic(summary, _savings, translate, Options, "first depots")


def _tabu(
    translation: Translation, options: TabuOptions, context: Context, best: Incumbent
) -> None:
    Tabu(translation.data, options, context, best.offer).run()


def tabu_method(translate: Translate) -> Method:
    return heuristic("Orman's two-phase tabu search", _tabu, translate, TabuOptions, "moves")
