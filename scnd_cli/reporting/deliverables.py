"""The two files that a study hands on: its report and its workbook."""

from scnd_cli.core.errors import InputError, Warn
from scnd_cli.formats.sheets.xlsx_writing import OutputSheet
from scnd_cli.reporting.grid import Grid
from scnd_cli.reporting.report import MOST_INSTANCES, Report
from scnd_cli.reporting.study.findings import Findings, recommended
from scnd_cli.reporting.study.stored import StoredStudy
from scnd_cli.reporting.workbook import worded_sheet

REPORT, WORKBOOK = "report.html", "study.xlsx"


def write_deliverables(study: StoredStudy, grids: list[Grid], warn: Warn) -> None:
    """The workbook has the findings, the tables, and the recommended design against today."""
    store, own = study.store, recommended(study.base)
    Report(store, study.experiment, store.folder / REPORT, warn, study.results).write(
        MOST_INSTANCES
    )
    try:
        findings = OutputSheet(
            "decision", [("Question", "Answer"), *Findings(study).sentences()], wrapped=True
        )
        front = [findings, *map(worded_sheet, grids)]
        study.export(
            store.folder / WORKBOOK, own, study.against(study.base, own, None), warn, front
        )
    except InputError as error:
        warn(f"{WORKBOOK} is not written: {error}")
