"""The findings of a study, in sentences for the person who decides."""

from collections.abc import Iterator

from scnd_cli.core.run import within
from scnd_cli.core.tolerances import PROOF_TOLERANCE
from scnd_cli.core.units import cost_unit
from scnd_cli.experiment.planning.study_spec import AS_IT_RUNS, RECOMMENDED, TODAY
from scnd_cli.reporting.accounting.network import PricedNetwork
from scnd_cli.reporting.accounting.sheets import customer_changes
from scnd_cli.reporting.cases import Case, difference, open_gap, payback
from scnd_cli.reporting.designs import design_cells
from scnd_cli.reporting.results import Result
from scnd_cli.reporting.study.stored import NamedResult, StoredStudy
from scnd_cli.reporting.study_tables import why_no_cost
from scnd_cli.reporting.values import amount, and_list, at_most, share

_MOST_NAMED = 3


def recommended(case: Case) -> NamedResult:
    return RECOMMENDED, case.design(RECOMMENDED) or case.best


class Findings:
    """What the recommended design does and saves, whom it serves worse, and whether it holds."""

    def __init__(self, study: StoredStudy) -> None:
        self._study, self._own = study, recommended(study.base)
        self._today = study.against(study.base, self._own, None)
        result = self._own[1]
        self._units, self._periods = result.run.units, result.best_known.sizes().get("periods", 1)

    def _cost(self, cost: float, periods: int = 0) -> str:
        return f"{amount(cost)} {cost_unit(self._units, periods or self._periods)}".strip()

    def _in(self, number: float, unit: str) -> str:
        return f"{amount(number)} {self._units.get(unit, '')}".strip()

    def sentences(self) -> list[tuple[str, str]]:
        """The findings, each with the question that it answers."""
        study, run = self._study, self._own[1].run
        if run.objective is None:
            reason = _reason(self._own[1])
            return [("Which sites?", f"No design was found for the base case: {reason}.")]
        network = study.network(self._own)
        found = {"Which sites?": self._sites(network), "What does it save?": self._saving()}
        if self._today:
            found["Who is served worse?"] = self._service(network, study.network(self._today))
        others = (case for case in study.cases.values() if case is not study.base)
        found |= {f"Does it hold in the case {case.name}?": self._holds(case) for case in others}
        answers = [(question, " ".join(own)) for question, own in found.items()]
        return [(question, answer) for question, answer in answers if answer]

    def _sites(self, network: PricedNetwork) -> Iterator[str]:
        if not self._today:
            yield f"Use {and_list([network.name_of('site', one) for one in network.open_sites])}."
            return
        changes = design_cells(self._own[1], self._today[1])
        for verb, heading in (("Open", "opens"), ("Close", "closes"), ("Change", "alters")):
            if names := changes["", heading].text:
                yield f"{verb} {names}."
        before = self._study.network(self._today).open_sites
        if kept := [network.name_of("site", one) for one in network.open_sites if one in before]:
            yield f"Keep {and_list(kept)}."

    def _saving(self) -> Iterator[str]:
        base, own = self._study.base, self._own[1]
        cost, before = own.run.objective or 0, self._today and self._today[1].run.objective
        yield f"It costs {self._cost(cost)}."
        if self._today and before:
            saving = difference(before, cost)
            size = f"{self._cost(abs(saving))} ({share(abs(saving) / before)})"
            yield f"That is {size} {'less' if saving >= 0 else 'more'} than today."
            flows = base.design(TODAY)
            if part := difference(before, (flows and flows.run.objective) or before):
                yield f"Better flows from today's sites alone would save {self._cost(part)}."
            yield from self._payback()
        elif base.today:
            yield f"Today's network {self._failing(base.today[1])}."
        if extra := difference(cost, base.best.run.objective or 0):
            yield f"The cheapest design would cost {self._cost(extra)} less."
        recorded = base.design(AS_IT_RUNS)
        if recorded and recorded.run.objective is None:
            yield f"Today's recorded flows were replaced by the best ones, as {_reason(recorded)}."
        if not within(gap := open_gap(base.best), PROOF_TOLERANCE):
            room = "" if gap is None else f", by at most {at_most(gap)}"
            yield f"The search was not finished, so a cheaper design may exist{room}."

    def _payback(self) -> Iterator[str]:
        if self._today and (found := payback(self._own[1], self._today[1])) and found[0] > 0:
            one_off, running, periods = found
            unit, once = self._units.get("period_unit", "period"), self._in(one_off, "currency")
            repaid = "never repays it" if periods is None else f"repays it in {periods:.1f} {unit}s"
            change = f"{'fall' if running >= 0 else 'rise'} by {self._cost(abs(running), 1)}"
            yield f"These figures allow for a one-off cost of {once} to open and close sites."
            yield f"The running costs alone {change}, which {repaid}."

    def _service(self, network: PricedNetwork, today: PricedNetwork) -> Iterator[str]:
        rows = customer_changes(network, today)
        total, moved = (sum(row[name] for row in rows) for name in ("quantity", "quantity_moved"))
        if "mean_distance" in network.stats and "mean_distance" in today.stats:
            worse = [row for row in rows if row.get("distance_change", 0) > 0]
            if worse:
                part = share(sum(row["quantity"] for row in worse) / total)
                names = [
                    f"{r['name']} (+{self._in(r['distance_change'], 'distance_unit')})"
                    for r in worse
                ]
                yield (
                    f"{len(worse):,} of {len(rows):,} customers, with {part} of the volume, would "
                    f"be served from farther away, above all {and_list(names[:_MOST_NAMED])}."
                )
            else:
                yield "No customer would be served from farther away."
            before, after = (
                self._in(one.stats["mean_distance"], "distance_unit") for one in (today, network)
            )
            yield f"The mean distance goes from {before} to {after}."
        if total:
            yield f"{share(moved / total)} of the volume moves to another site."

    def _holds(self, case: Case) -> Iterator[str]:
        own, least = case.design(RECOMMENDED), case.best.run.objective
        if least is None:
            yield f"No design was found: {_reason(case.best)}."
        elif own:
            changes = design_cells(case.best, self._own[1]).items()
            phrases = [f"{verb} {c.text}" for (_, verb), c in changes if isinstance(c.value, str)]
            yield from self._against_the_best(own, case.best, and_list(phrases) if phrases else "")
            yield from self._against_today(own, case.design(TODAY))

    def _against_the_best(self, own: Result, best: Result, changes: str) -> Iterator[str]:
        if (cost := own.run.objective) is None:
            yield f"The recommended design {self._failing(own)}."
            yield f"The best design for this case instead {changes or 'has the same sites'}."
        elif regret := difference(cost, best.run.objective or 0):
            less = f"{self._cost(regret)} ({share(regret / cost)}) less"
            yield f"The recommended design still works, and costs {self._cost(cost)}."
            yield f"A design that {changes or 'has other flows'} would cost {less}."
        else:
            proven = within(open_gap(best), PROOF_TOLERANCE)
            yield f"The recommended design is still the cheapest{' that was found' * (not proven)}."

    def _against_today(self, own: Result, today: Result | None) -> Iterator[str]:
        if today and today.run.objective is None:
            yield f"Today's network {self._failing(today)}."
        elif today and own.run.objective is not None:
            saving = difference(today.run.objective or 0, own.run.objective)
            effect = f"{'saves' if saving >= 0 else 'loses'} {self._cost(abs(saving))}"
            yield f"Against today's sites in this case, the recommended design {effect}."

    def _failing(self, result: Result) -> str:
        if unserved := result.run.stats.get("unserved"):
            return f"would leave at least {self._in(unserved, 'quantity_unit')} unserved"
        return f"does not work: {_reason(result)}"


def _reason(result: Result) -> str:
    return result.run.message or why_no_cost(result)
