"""Arguments and options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from scnd_cli.cli.strict import Warnings
from scnd_cli.core.errors import bad_input, located, show

if TYPE_CHECKING:
    from scnd_cli.core.instance import Instance

CONTAINERS = "Ends in .xlsx, .json, .yaml or .npz, or in nothing for a folder of CSV files."

InstanceFile = Annotated[
    Path,
    typer.Argument(
        metavar="INSTANCE",
        help="A workbook, a folder of CSV files, or a JSON, YAML or public benchmark file.",
    ),
]
ResultFolder = Annotated[
    Path, typer.Argument(metavar="DIR", help="A folder that `scnd run` wrote.")
]
Format = Annotated[
    str | None,
    typer.Option("--format", metavar="F", help="The file's format; detected if omitted."),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="PARAMETER=V", help="Set a parameter, or what the file lacks. Repeatable."
    ),
]
MethodName = Annotated[str, typer.Option("--method", metavar="M", help="See `scnd list`.")]
MethodOptions = Annotated[
    list[str] | None, typer.Option("--option", metavar="K=V", help="A method's option. Repeatable.")
]
Matrices = Annotated[
    bool, typer.Option("--matrices", help="In sheets, write distances and costs as matrices.")
]
Where = Annotated[
    list[str] | None, typer.Option(metavar="FIELD=V", help="Only these runs. Repeatable.")
]
ViewSettings = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=V", help="Any other key, such as names.best=Ours. Repeatable."
    ),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object instead of a summary.")]


def assignments(given: list[str] | None, flag: str) -> dict[str, Any]:
    """KEY=VALUE pairs, with each value read as YAML. The last of equal keys holds."""
    from scnd_cli.formats.strict_yaml import parse_yaml

    values = {}
    for text in given or []:
        key, equals, value = text.partition("=")
        if not (key.strip() and equals):
            raise bad_input(f"{show(text)} is not an assignment", "Write it as KEY=VALUE.", flag)
        with located(place=f"{flag} {key}"):
            values[key.strip()] = parse_yaml(value)
    return values


def load_instance(
    path: Path,
    file_format: str | None,
    settings: list[str] | None,
    warnings: Warnings | None = None,
) -> "Instance":
    from scnd_cli.experiment.planning.sources import FileSource

    warnings = warnings or Warnings(False, None)
    instance = FileSource(path, file_format, assignments(settings, "--set")).load(warnings)
    warnings.refuse()
    return instance


def check_instance_output(path: Path, *inputs: Path, matrices: bool) -> None:
    from scnd_cli.formats.instances import INDEX, container_of

    kind = container_of(path)
    if matrices and kind not in ("csv", "xlsx"):
        fix = "Leave it out, or write a workbook or a folder."
        raise bad_input(f"{kind} has no matrices", fix, "--matrices")
    indexes = (one / INDEX for one in inputs)
    check_output(path / INDEX if kind == "csv" else path, *inputs, *indexes)


def save_instance(instance: "Instance", path: Path, *, matrices: bool) -> None:
    from scnd_cli.cli.terminal import tell
    from scnd_cli.formats.instances import write_instance

    write_instance(instance, path, matrices=matrices)
    sizes = ", ".join(f"{len(table):,} {name}" for name, table in instance.tables.items())
    tell(f"Wrote {path}: {sizes}.")


def check_output(path: Path, *inputs: Path, suffixes: tuple[str, ...] = ()) -> None:
    """Refuse, before any work is done, a file that cannot or must not be written.

    An input may be a result folder.
    """
    from scnd_cli.formats.files import check_writable, checked_suffix

    with located(path):
        check_writable(path)
        if suffixes:
            checked_suffix(path, suffixes)
        within = (folder / name for folder in inputs for name in ("runs.csv", "experiment.json"))
        if path.exists() and any(one.exists() and path.samefile(one) for one in (*inputs, *within)):
            raise bad_input("it is the input file", "Give the output another name.")


def field_list(help_text: str) -> Any:
    return typer.Option(metavar="A,B", help=help_text)


def split_lists(**given: list[str] | None) -> dict[str, Any]:
    """The flags that were given, each as one list. A flag may be repeated, and hold commas."""
    return {
        key: [name.strip() for text in own for name in text.split(",") if name.strip()]
        for key, own in given.items()
        if own is not None
    }


def view_settings(settings: list[str] | None) -> dict[str, Any]:
    """The keys of a table or figure from --set, where `headings.gap=Gap` is one of a mapping."""
    from scnd_cli.reporting.choices import with_changes

    found: dict[str, Any] = {}
    for dotted, value in assignments(settings, "--set").items():
        key, dot, inner = dotted.partition(".")
        value = dict(value) if isinstance(value, dict) else value
        found = with_changes(found, {key: {inner: value} if dot else value})
    return found
