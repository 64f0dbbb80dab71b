"""`ictus study`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import ictus
from ictus.cli.flags import Json, Paths, with_options
from ictus.cli.output import Result, finish, table
from ictus.cost_options import CostOptions
from ictus.studies import NAMES
from ictus_trainer.evaluation.options import Protocol, Workers
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.settings import Settings


@with_options(Protocol, Settings, Reading, CostOptions, Workers)
def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help=", ".join(NAMES))],
    paths: Paths,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write CSV, JSON and plots here."),
    ] = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the table as CSV.")] = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Measure what bits, channels and training seizures are worth."""
    result = ictus.study(name, paths, output, **options)
    if as_csv and not as_json:
        print(result.to_csv(), end="")
    else:
        finish(result.to_dict(), as_json, _text)


def _text(result: Result) -> Iterator[str]:
    rows = result["rows"]
    # Flags are for scripts, and the notes give the ones that matter.
    shown = [n for n in rows[0] if n != "flags" and any(row[n] is not None for row in rows)]
    header = [name.replace("_", " ") for name in shown]
    yield from table(header, ([_cell(row[name]) for name in shown] for row in rows))
    yield ""
    yield from result["notes"]


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return " ".join(value) if isinstance(value, list) else value
