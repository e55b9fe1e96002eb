"""The routing search."""

from scnd_cli.problems.location_routing.translation import translate
from scnd_cli.problems.shared.routing.searching import search_method

METHOD = search_method(translate)
