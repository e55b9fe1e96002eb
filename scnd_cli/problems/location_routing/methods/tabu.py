"""The two-phase tabu search of Orman (2005), section 4.2.3, with the settings of 5.3."""

from scnd_cli.families.routing.paper.methods import tabu_method
from scnd_cli.problems.location_routing.translation import translate

METHOD = tabu_method(translate)
