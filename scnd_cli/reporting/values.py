"""The forms in which numbers, names and statuses are written for people."""

import re
from collections.abc import Sequence
from decimal import ROUND_CEILING, Context

from scnd_cli.core.completion import PricedSolution
from scnd_cli.core.instance import Instance
from scnd_cli.core.roles import Roles
from scnd_cli.core.run import Run, Status, within
from scnd_cli.core.tolerances import CHECK_TOLERANCE, PROOF_TOLERANCE
from scnd_cli.core.units import cost_unit
from scnd_cli.experiment.planning.attributes import sizes_of


def percent(fraction: float) -> str:
    return f"{100 * fraction:.3f}%"


def money(cost: float) -> str:
    return f"{cost:,.2f}" if cost == 0 or abs(cost) >= 10 else f"{cost:.4g}"


def amount(number: float) -> str:
    """A rounded quantity or cost: whole from 100 up, and with three digits below that."""
    return count(number) if abs(number) >= 100 else f"{number:.3g}"


def share(fraction: float, decimals: int = 1) -> str:
    """A percentage, with more decimals where it would otherwise pass for all or nothing."""
    if min(abs(fraction), abs(1 - fraction)) > CHECK_TOLERANCE:
        while round(100 * fraction, decimals) in (0, 100):
            decimals += 1
    return f"{100 * fraction:z.{decimals}f}%"


def at_most(fraction: float) -> str:
    """An upper limit as a percentage of two digits, rounded up so that it still holds."""
    rounded = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{100 * fraction:.9g}")
    return f"{rounded:f}%"


def seconds(time: float) -> str:
    return f"{time:,.2f}"


def count(number: float) -> str:
    return f"{number:,.0f}"


def figure(number: float) -> str:
    """A number of which nothing more is known."""
    return count(number) if number == round(number) else money(number)


def status_text(run: Run) -> str:
    """A run's status. One that only met a loose tolerance is shown as `within 5%`, not optimal."""
    if run.status is Status.OPTIMAL and not within(run.gap, PROOF_TOLERANCE):
        return f"within {100 * run.limits['gap_tolerance']:g}%"
    return run.status.value


def probability(p: float) -> str:
    return f"{p:.4f}" if p >= 1e-4 else f"{p:.1e}"


def _table_words(roles: Roles) -> dict[str, str]:
    """What a sentence calls each table of a solution."""
    words = {one.design: f"the open {one.table}" for one in roles.facilities}
    for flows in roles.flows:
        origin, destination = roles.called(flows.origin), roles.called(flows.destination)
        if flows.routes:
            words[flows.table] = "the routes"
        elif origin == destination:
            words[flows.table] = f"the flows between {origin.table}"
        elif origin.echelon == "site" and destination.echelon == "customer":
            words[flows.table] = f"the flows to {destination.table}"
        else:
            words[flows.table] = f"the flows from {origin.table}"
    return words | {"levels": "the levels that were not given"}


def filled_text(priced: PricedSolution, roles: Roles) -> str:
    """What was not the user's own in a priced network, and how good it is."""
    if not priced.filled:
        return ""
    parts = list(dict.fromkeys(_table_words(roles).get(name, name) for name in priced.filled))
    if priced.proven or priced.gap is None:
        quality = "the cheapest for what was given" if priced.proven else "as found"
    else:
        quality = f"within {percent(priced.gap)} of the cheapest for what was given"
    return f"{and_list(parts)}: {quality}"


def comma_list(names: Sequence[str]) -> str:
    """Names parted by commas, or by semicolons if one has a comma, as "Portland, OR" does."""
    return ("; " if any("," in name for name in names) else ", ").join(names)


def and_list(names: Sequence[str]) -> str:
    """Names as a sentence lists them: "A, B and C"."""
    return " and ".join(filter(None, [comma_list(names[:-1]), *names[-1:]])) or "nothing"


_CONTROL = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
)


def printable(text: str) -> str:
    """The text with control characters spelt out, as they could steer a terminal or break a row."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def objective_unit(instance: Instance) -> str:
    """The unit of an instance's costs, such as EUR/year; or nothing if it names none."""
    return cost_unit(instance.units, sizes_of(instance.tables).get("periods", 1))
