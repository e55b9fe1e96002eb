"""The default method: the routing search."""

from scnd_cli.core.method import Toy
from scnd_cli.families.routing.best import search_method
from scnd_cli.problems.location_routing.translation import translate

TOY = Toy("schneider", {"customers": 4, "sites": 2, "sites_needed": 1}, iterations=2000)
METHOD = search_method(translate, TOY, with_stock=False)
