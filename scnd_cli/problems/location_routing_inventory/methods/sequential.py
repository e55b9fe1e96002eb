"""Designs depots and routes as if there were no stock, and sets the lots afterwards.

It stands in for the baselines that Orman (2005) quotes in Table 5.5. The design is `tabu`'s, on the
sites' costs and on one trip's distance per route.
"""

from dataclasses import replace

import numpy as np

from scnd_cli.core.method import Context
from scnd_cli.families.routing.arrays import NO_STOCK
from scnd_cli.families.routing.incumbent import Incumbent
from scnd_cli.families.routing.paper.methods import heuristic
from scnd_cli.families.routing.paper.tabu import Tabu, TabuOptions
from scnd_cli.families.routing.translation import Translation
from scnd_cli.problems.location_routing_inventory.translation import translate


def run(translation: Translation, options: TabuOptions, context: Context, best: Incumbent) -> None:
    fleet = translation.data.fleet._replace(fixed=np.zeros(1))
    data = replace(translation.data, fleet=fleet, stock=NO_STOCK)
    shortest = Incumbent(data, context, None)
    try:
        Tabu(data, options, context, shortest.offer).run()
    finally:  # Only the last design is handed in, so that its true cost chooses nothing.
        best.offer(shortest.plan)


METHOD = heuristic("routes on distance alone, then the lots", run, translate, TabuOptions, "moves")
