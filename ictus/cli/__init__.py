"""The command line: one module for each command, each a thin layer over the API."""

import importlib
import io
import sys
import warnings
from typing import Annotated

import typer

from ictus.cli.flags import spread_paths
from ictus.cli.output import warning_printer
from ictus.cli.progress import showing_progress
from ictus.terminal import tell
from ictus_trainer.base.errors import IctusError

COMMANDS = "demo inspect train detect generate pack verify profile evaluate study adapt"

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for name in COMMANDS.split():
    app.command(name)(importlib.import_module(f"ictus.cli.{name}").command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"ictus {version('ictus')}")
        raise typer.Exit


@app.callback()
def _top(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Per-patient seizure detectors as integer C, proven bit-exact against Python.

    An engineering tool, not a certified medical device.
    """


def main(arguments: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings(), showing_progress():
        warnings.showwarning = warning_printer()
        try:
            app(spread_paths(sys.argv[1:] if arguments is None else arguments), prog_name="ictus")
        except IctusError as error:
            tell(f"error: {error}")
            sys.exit(error.exit_status)
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            tell(f"error: {place}{error.strerror or error}. Check the path and its permissions.")
            sys.exit(2)
