"""The methods `savings` and `tabu` of a routing problem, which run Orman's (2005) heuristics."""

from typing import Any

from scnd_cli.core.method import Context, Method
from scnd_cli.core.options import Options
from scnd_cli.families.routing.paper.savings import Savings
from scnd_cli.families.routing.paper.tabu import TabuOptions, TabuSearch
from scnd_cli.families.routing.state import SearchState
from scnd_cli.families.routing.translation import Translate, Translation, with_translation


def _savings(translation: Translation[Any], _: Options, context: Context) -> None:
    state = SearchState(translation.data, context, translation.write)
    savings = Savings(state.data, context.check_clock)
    for first in range(translation.data.depot_count):
        state.budget.spend(first > 0)
        if start := savings.start(first, context.rng):
            state.offer(start[1])


def savings_method(translate: Translate) -> Method:
    summary = "Clarke and Wright's savings and 2-opt, from each first depot"
    solve = with_translation(translate, _savings)
    return Method(summary, solve, iteration="first depots", kind="heuristic")


def _tabu(translation: Translation[Any], options: TabuOptions, context: Context) -> None:
    TabuSearch(SearchState(translation.data, context, translation.write), options).run()


def tabu_method(translate: Translate) -> Method:
    solve = with_translation(translate, _tabu)
    return Method("Orman's two-phase tabu search", solve, TabuOptions, "moves", kind="heuristic")
