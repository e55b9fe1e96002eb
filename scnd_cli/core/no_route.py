"""The words that say of two places that no route joins them. A table holds this as infinity."""

import re

NO_ROUTE = "no route"  # As we write it.
# What OSRM, Valhalla, openrouteservice, r5 and Google give, also by way of pandas or R.
_WORDS = (
    "no[ _-]?route(?:[ _]found)?|null|none|nan|<?n/?a>?|[+]?inf(?:inity)?|\N{INFINITY}|unreachable"
    "|zero_results|not_found|route_not_found|forbidden"
)
NO_ROUTE_LINE = re.compile(f"^(?:{_WORDS})$", re.IGNORECASE | re.MULTILINE)
HOW_TO_SAY = f"If there is no route, write `{NO_ROUTE}`"


def says_no_route(value: object) -> bool:
    return isinstance(value, str | float) and bool(NO_ROUTE_LINE.fullmatch(str(value).strip()))
