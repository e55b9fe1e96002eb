"""The start of Orman's (2005) tabu search, tried from each first depot."""

from scnd_cli.families.routing.paper.methods import savings_method
from scnd_cli.problems.location_routing.translation import translate

METHOD = savings_method(translate)
