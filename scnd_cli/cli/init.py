"""The command `scnd init`, which copies the examples."""

from pathlib import Path
from typing import Annotated

import typer

from scnd_cli.core.errors import Fault, raise_any


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="Made if it does not exist.")],
) -> None:
    """Copy the example configs and instances into a folder."""
    from scnd_cli.cli.terminal import command_line, say
    from scnd_cli.core.bundled import bundled
    from scnd_cli.formats.files import check_writable, read_bytes, write_atomically

    files = {
        folder / name / source.relative_to(bundled(name)): read_bytes(source)
        for name in ("configs", "instances")
        for source in sorted(bundled(name).rglob("*"))
        if source.is_file()
    }
    for target in files:
        check_writable(target)
    fix = "Move it away, or give another folder. Nothing was written."
    raise_any(
        [
            Fault("it exists and differs from the example", fix, file=str(target))
            for target, content in files.items()
            if target.exists() and read_bytes(target) != content
        ]
    )
    for target, content in files.items():
        write_atomically(target, content)
    say(f"Copied {len(files)} files to {folder}. Next:")
    say("  " + command_line("scnd", "run", folder / "configs" / "quickstart.yaml"))
