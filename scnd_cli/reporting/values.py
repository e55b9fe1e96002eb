"""How numbers and statuses are written for people."""

from scnd_cli.core.completion import PricedSolution
from scnd_cli.core.limits import PROOF_TOLERANCE
from scnd_cli.core.run import Run, Status, within

_FILLED = {
    "levels": "the levels that were not given",
    "suppliers": "the open suppliers",
    "outbound": "the flows to customers",
    "inbound": "the flows from suppliers",
    "routes": "the routes",
}


def percent(fraction: float) -> str:
    return f"{100 * fraction:.3f}%"


def money(cost: float) -> str:
    return f"{cost:,.2f}" if cost == 0 or abs(cost) >= 10 else f"{cost:.4g}"


def seconds(time: float) -> str:
    return f"{time:,.2f}"


def count(number: float) -> str:
    return f"{number:,.0f}"


def figure(number: float) -> str:
    """A number of which nothing more is known."""
    return count(number) if number == round(number) else money(number)


def status_text(run: Run) -> str:
    """A run that only met a loose tolerance is never shown as optimal."""
    if run.status is Status.OPTIMAL and not within(run.gap, PROOF_TOLERANCE):
        return f"within {100 * run.limits['gap_tolerance']:g}%"
    return run.status.value


def probability(p: float) -> str:
    return f"{p:.4f}" if p >= 1e-4 else f"{p:.1e}"


def filled_text(pricing: PricedSolution) -> str:
    """What was not the user's own in a priced network, and how good it is."""
    if not pricing.filled:
        return ""
    parts = [_FILLED.get(name, name) for name in pricing.filled]
    what = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    if pricing.proven or pricing.gap is None:
        quality = "the cheapest for what was given" if pricing.proven else "as found"
    else:
        quality = f"within {percent(pricing.gap)} of the cheapest for what was given"
    return f"{what}: {quality}"
