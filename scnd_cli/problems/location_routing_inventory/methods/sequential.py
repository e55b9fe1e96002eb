"""The sequential approach: depots and routes as if there were no stock, and then the lots.

It stands in for the baselines that Orman (2005) quotes in Table 5.5. The design is `tabu`'s, on the
sites' costs and on one trip's distance per route.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from scnd_cli.core.method import Context, Method
from scnd_cli.families.routing.arrays import NO_STOCK
from scnd_cli.families.routing.paper.tabu import TabuOptions, TabuSearch
from scnd_cli.families.routing.state import SearchState
from scnd_cli.families.routing.translation import Translation, with_translation
from scnd_cli.problems.location_routing_inventory.translation import translate


def _run(translation: Translation[Any], options: TabuOptions, context: Context) -> None:
    fleet = translation.data.fleet._replace(fixed=np.zeros(1))
    shortest = SearchState(replace(translation.data, fleet=fleet, stock=NO_STOCK), context)
    try:
        TabuSearch(shortest, options).run()
    finally:  # Only the last design is handed in, so that its true cost chooses nothing.
        if plan := shortest.incumbent.plan:
            SearchState(translation.data, context, translation.write).offer(plan)


_SUMMARY = "routes on distance alone, then the lots"
METHOD = Method(_SUMMARY, with_translation(translate, _run), TabuOptions, "moves", kind="heuristic")
