"""The routing search, with nearly all of its time given to the bound."""

from scnd_cli.families.routing.best import search_method
from scnd_cli.problems.location_routing.methods.best import TOY
from scnd_cli.problems.location_routing.translation import translate

METHOD = search_method(translate, TOY, bound_only=True, with_stock=False)
