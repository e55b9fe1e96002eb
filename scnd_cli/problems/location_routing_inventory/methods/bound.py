"""The routing search, with nearly all of its time given to the bound."""

from scnd_cli.problems.location_routing_inventory.translation import translate
from scnd_cli.problems.shared.routing.searching import search_method

METHOD = search_method(translate, bound_only=True)
