"""The command `scnd archive`, which packs a store for a journal."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.cli.arguments import ResultFolder, check_output
from scnd_cli.cli.plugins import Plugins


def archive(
    folder: ResultFolder,
    out: Annotated[Path, typer.Option(metavar="FILE.zip", help="The archive.")],
    include_benchmarks: Annotated[
        bool,
        typer.Option("--include-benchmarks", help="Pack public files, not just their checksums."),
    ] = False,
    _: Plugins = None,
) -> None:
    """Pack the config, code, instances, runs, tables and figures, with a README and checksums."""
    from scnd_cli.cli.terminal import command_line, counted, say, tell, warn
    from scnd_cli.reporting.archive.packing import pack
    from scnd_cli.reporting.loading import open_store

    store, experiment = open_store(folder)
    check_output(out, folder, suffixes=(".zip",))
    packed = pack(store, experiment, out, warn, include_benchmarks=include_benchmarks)
    say(str(out))
    runs, files = counted(len(experiment.runs), "run"), counted(len(packed.files) + 1, "file")
    tell(f"It has {runs} in {files}. Try it with `{command_line('scnd', 'check', out)}`.")
    if public := packed.manifest.public_instances:
        left_out = counted(len(public), "public instance")
        tell(f"It has {left_out} by checksum only. --include-benchmarks packs them too.")
