"""The start of Orman's (2005) tabu search, tried from each first depot."""

from scnd_cli.problems.location_routing_inventory.translation import translate
from scnd_cli.problems.shared.routing.heuristics import savings_method

METHOD = savings_method(translate)
