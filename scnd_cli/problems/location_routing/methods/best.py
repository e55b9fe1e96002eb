"""The routing search."""

from scnd_cli.families.routing.best import search_method
from scnd_cli.problems.location_routing.translation import translate

METHOD = search_method(translate)
