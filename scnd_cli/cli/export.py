"""The command `scnd export`, which writes a formulation's model as MPS or LP."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import (
    Format,
    InstanceFile,
    MethodName,
    MethodOptions,
    Settings,
    assignments,
    check_output,
    load_instance,
)
from scnd_cli.cli.plugins import Plugins
from scnd_cli.core.errors import Infeasible, NotApplicable, bad_input


def export(
    instance_file: InstanceFile,
    method: MethodName,
    out: Annotated[Path, typer.Option(metavar="FILE", help="Ends in .mps or .lp.")],
    options: MethodOptions = None,
    settings: Settings = None,
    file_format: Format = None,
    _: Plugins = None,
) -> None:
    """Write a formulation's model for another solver."""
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
