"""The command `scnd`. Commands import what they need when called, so that help comes at once."""

import io
import sys
from typing import Annotated

import typer

from scnd_cli.cli import (
    archive,
    check,
    compare,
    compiling,
    convert,
    export,
    fetch,
    generate,
    importing,
    init,
    listing,
    merge,
    plot,
    report,
    rerun,
    run,
    schema,
    solve,
    status,
    table,
    tune,
    uncertainty,
    verify,
)
from scnd_cli.core.errors import InputError, show
from scnd_cli.core.version import __version__

app = typer.Typer(
    help="Run supply chain network design experiments, with checked costs and valid bounds.",
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(run.run)
app.command()(tune.tune)
app.command()(solve.solve)
app.command()(rerun.rerun)
app.command()(verify.verify)
app.command()(uncertainty.uncertainty)
app.command()(status.status)
app.command()(table.table)
app.command()(plot.plot)
app.command()(report.report)
app.command()(compare.compare)
app.command()(merge.merge)
app.command()(archive.archive)
app.command()(check.check)
app.command()(generate.generate)
app.command("import")(importing.import_files)
app.command()(convert.convert)
app.command()(export.export)
app.command("list")(listing.list_all)
app.command()(init.init)
app.command("compile")(compiling.compile_kernels)
app.command()(fetch.fetch)
app.command()(schema.schema)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"scnd {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A name must not crash a cron job's ASCII locale.
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="scnd")
    except InputError as error:
        _fail(str(error), 2)
    except MemoryError:
        _fail("there is not enough memory for this. Use a smaller instance.", 1)
    except OSError as error:
        _fail(f"{error}. Check that the disk has room, and the permissions.", 1)
    except Exception as error:
        from scnd_cli.experiment.plugins.loading import users_traceback

        if shown := users_traceback(error):
            _fail(f"a plug-in raised an error.\n{shown}", 2)
        if isinstance(error, UnicodeEncodeError):
            problem = f"{show(error.object)} cannot be written in {error.encoding}"
            _fail(f"{problem}. Use a UTF-8 locale, or set PYTHONUTF8=1.", 2)
        raise


def _fail(message: str, code: int) -> None:
    from scnd_cli.cli.terminal import tell

    for line in message.split("\n"):
        tell(f"error: {line}")
    sys.exit(code)
