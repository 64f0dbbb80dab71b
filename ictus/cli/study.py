"""`ictus study`."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import ictus
from ictus.cli.flags import OUTPUT, Json, Paths, Report, option, with_options
from ictus.cli.output import WIDTH, finish, table, wrapped
from ictus.studies import NAMES
from ictus_sim.profile.options import CostOptions
from ictus_trainer.evaluation.options import Protocol, Workers
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.settings import Settings

if TYPE_CHECKING:
    from ictus.studies.study import Study


@with_options(Protocol, Settings, Reading, CostOptions, Workers)
def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help=", ".join(NAMES))],
    paths: Paths,
    output: Annotated[
        Path | None, option("DIR", "Write CSV, JSON and plots here.", *OUTPUT)
    ] = None,
    report: Report = None,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the table as CSV.")] = False,
    as_json: Json = False,
    **options: Any,
) -> None:
    """Measure what bits, disturbances, channels and training seizures do."""
    result = ictus.study(name, paths, output, report=report, **options)
    if as_csv and not as_json:
        print(result.to_csv(), end="")
    else:
        finish(result.to_dict(), as_json, lambda _: _text(result))


def _text(study: "Study") -> Iterator[str]:
    from ictus.studies.columns import groups, heading

    yield from (*wrapped(study.answer[0]), *wrapped(" ".join(study.answer[1:])), "")
    titled = list(groups(study))
    cells = (row for _, rows in titled for row in rows)
    header, *lines = table([*map(heading, study.columns)], cells, "  " * bool(titled[0][0]), WIDTH)
    yield header
    for title, rows in titled:
        yield from [title] * bool(title) + lines[: len(rows)]
        del lines[: len(rows)]
    yield ""
    for note in study.notes:
        yield from wrapped(f"- {note}", "  ")
    for title, (names, summary) in study.tables.items():
        yield from ("", title, *table(names, summary, "  ", WIDTH))
    if command := study.findings.get("command"):
        yield from ("", "To train the chosen point:", *_continued(command))


def _continued(command: str) -> Iterator[str]:
    """On lines that a shell joins again."""
    line = " "
    for part in map(shlex.quote, shlex.split(command)):
        if len(line) + len(part) > WIDTH - 3 and line.strip():
            yield f"{line} \\"
            line = "   "
        line += f" {part}"
    yield line
