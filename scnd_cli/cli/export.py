"""The command `scnd export`, which writes a formulation's model, or a stored network."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import (
    Format,
    MethodOptions,
    Settings,
    assignments,
    check_output,
    load_instance,
)
from scnd_cli.cli.plugins import Plugins
from scnd_cli.core.errors import Infeasible, NotApplicable, bad_input


def export(
    source: Annotated[
        Path, typer.Argument(metavar="INSTANCE_OR_DIR", help="An instance, or a result folder.")
    ],
    out: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="A model: .mps or .lp. A network: .xlsx, .geojson, .json, .png, .pdf or .svg.",
        ),
    ],
    method: Annotated[
        str | None, typer.Option("--method", metavar="M", help="The formulation. See `scnd list`.")
    ] = None,
    options: MethodOptions = None,
    settings: Settings = None,
    file_format: Format = None,
    case: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The case of a stored network. [default: the base]"),
    ] = None,
    design: Annotated[
        str | None,
        typer.Option(metavar="LABEL", help="Its design or method. [default: the case's best]"),
    ] = None,
    run: Annotated[str | None, typer.Option(metavar="KEY", help="One run, by its key.")] = None,
    against: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="A design or case to compare with. [default: today]"),
    ] = None,
    _: Plugins = None,
) -> None:
    """Write a formulation's model for another solver, or a stored network as a workbook or map."""
    if out.suffix.lower() not in (".mps", ".lp") and (source / "runs").is_dir():
        if options or settings or file_format or (run and (case or design)):
            fix = "Give --case and --design, or --run, and no --set, --option or --format."
            raise bad_input("a stored network is exported as it was solved", fix)
        _export_network(source, out, case, design or method, run, against)
    elif case or design or run or against:
        fix = "Give the folder that `scnd run` wrote, and a workbook or a map as --out."
        raise bad_input("--case, --design, --run and --against are for stored networks", fix)
    elif method is None:
        raise bad_input("it is missing", "Name the formulation to export.", "--method")
    else:
        _export_model(source, method, out, options, settings, file_format)


def _export_network(
    folder: Path,
    out: Path,
    case: str | None,
    design: str | None,
    run: str | None,
    against: str | None,
) -> None:
    from scnd_cli.cli.terminal import tell, warn
    from scnd_cli.formats.files import IMAGE_SUFFIXES
    from scnd_cli.reporting.loading import load_results, open_store
    from scnd_cli.reporting.study.stored import StoredStudy

    check_output(out, folder, suffixes=(".xlsx", ".geojson", ".json", *IMAGE_SUFFIXES))
    store, experiment = open_store(folder)
    study = StoredStudy(store, experiment, load_results(store, experiment, warn))
    chosen, own = study.run(run) if run else (study.case(case), None)
    own = own or study.design(chosen, design)
    study.export(out, own, study.against(chosen, own, against), warn, [])
    tell(f"Wrote {out}.")


def _export_model(
    instance_file: Path,
    method: str,
    out: Path,
    options: list[str] | None,
    settings: list[str] | None,
    file_format: str | None,
) -> None:
    from scnd_cli.cli.terminal import tell
    from scnd_cli.core.registry import find_method, method_names

    instance = load_instance(instance_file, file_format, settings)
    problem = instance.problem.name
    found = find_method(problem, method)
    if found.export is None:
        models = ", ".join(n for n in method_names(problem) if find_method(problem, n).export)
        fix = f"Choose from: {models}." if models else f"No method of {problem} has one."
        raise bad_input(f"{method!r} has no single model to export", fix, "--method")
    chosen = found.options.parse(assignments(options, "--option"), "options")
    check_output(out, instance_file)
    try:
        found.export(instance.canonical.network(), chosen, out)
    except (Infeasible, NotApplicable) as reason:
        kind = "the instance is infeasible" if isinstance(reason, Infeasible) else "not applicable"
        tell(f"No model was written: {kind}: {reason}.")
        raise typer.Exit(1) from None
    tell(f"Wrote {out}.")
