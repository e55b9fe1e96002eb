"""The default method: the routing search."""

from scnd_cli.core.method import Toy
from scnd_cli.families.routing.best import search_method
from scnd_cli.problems.location_routing_inventory.translation import translate

TOY = Toy("orman", {"customers": 4, "sites": 2}, iterations=2000)
METHOD = search_method(translate, TOY)
