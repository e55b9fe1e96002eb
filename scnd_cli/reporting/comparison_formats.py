"""The outputs of a regression check: a table, a Markdown summary and JUnit XML."""

from collections import Counter
from xml.etree import ElementTree

from scnd_cli.experiment.titles import instance_title
from scnd_cli.reporting.comparison import Comparison, Finding, Outcome
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.printing.markdown import escape_markdown, markdown
from scnd_cli.reporting.values import printable


def headline(comparison: Comparison) -> str:
    findings = [one for one in comparison.findings if not one.method]
    counts = Counter(one.outcome for one in findings if one.run or one.outcome.fails)
    tally = ", ".join(f"{counts[outcome]:,} {outcome}" for outcome in Outcome if counts[outcome])
    ratio = "" if comparison.time_ratio is None else f" Time ratio: {comparison.time_ratio:.2f}."
    verdict = "Regression" if comparison.failed else "No regression"
    return f"{verdict}: {tally}.{_randomised_tally(comparison)}{ratio}"


def _randomised_tally(comparison: Comparison) -> str:
    if not (tests := [one for one in comparison.findings if one.method]):
        return ""
    worse, tested = {one.method for one in tests if one.outcome.fails}, {x.method for x in tests}
    return (
        f" Randomised methods: {len(worse)} of {len(tested)} worse, "
        f"at a false-alarm rate of {100 * (comparison.false_alarm or 0):g}%."
    )


def _names(finding: Finding) -> tuple[str, str, str]:
    if run := finding.run:
        return instance_title(run.instance, run.factors), run.label, str(run.seed)
    return ("all", finding.method, "all") if finding.method else ("", "", "")


def differences(comparison: Comparison) -> Grid:
    """The table of findings, failures first, without the runs that are the same or varied."""
    unremarkable = Outcome.SAME, Outcome.VARIED
    shown = [one for one in comparison.findings if one.outcome not in unremarkable]
    shown.sort(key=lambda one: list(Outcome).index(one.outcome))
    fields = ["outcome", "instance", "method", "seed", "detail"]
    rows = [(one.outcome.value, *_names(one), one.detail) for one in shown]
    return Grid("scnd compare", fields, [], [(row, []) for row in rows])


def summary_markdown(comparison: Comparison) -> str:
    grid = differences(comparison)
    title, _, table = markdown(grid).partition("\n\n")
    return f"{title}\n\n{escape_markdown(headline(comparison))}\n" + (
        f"\n{table}" if grid.rows else ""
    )


def junit(comparison: Comparison) -> bytes:
    """A test case per run, and per test of a randomised method. A new run is skipped."""
    findings = comparison.findings
    totals = {
        "name": "scnd compare",
        "tests": str(len(findings)),
        "failures": str(sum(one.outcome.fails for one in findings)),
        "errors": "0",
    }
    skipped = sum(one.outcome is Outcome.NEW for one in findings)  # Jenkins refuses it on the root.
    root = ElementTree.Element("testsuites", totals)
    suite = ElementTree.SubElement(root, "testsuite", totals, skipped=str(skipped))
    taken: Counter[tuple[str, str]] = Counter()
    for finding in findings:
        instance, label, seed = map(printable, _names(finding))
        check = "contradiction" if finding.outcome is Outcome.CONTRADICTION else "time"
        check = f"{label}, {finding.figure}" if finding.method else check
        names = (instance, f"{label}, seed {seed}") if finding.run else ("all runs", check)
        taken[names] += 1
        case = ElementTree.SubElement(
            suite,
            "testcase",
            classname=names[0],
            name=names[1] + (f" ({taken[names]})" if taken[names] > 1 else ""),
            time=f"{finding.run.seconds if finding.run else 0:.3f}",
        )
        message = printable(f"{finding.outcome}: {finding.detail}")
        if finding.outcome.fails:
            ElementTree.SubElement(
                case, "failure", message=message, type=finding.outcome.value
            ).text = message
        elif finding.outcome is Outcome.NEW:
            ElementTree.SubElement(case, "skipped", message=message)
        elif finding.method:
            ElementTree.SubElement(case, "system-out").text = message
    ElementTree.indent(root)
    return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)) + b"\n"
