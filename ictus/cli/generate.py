"""`ictus generate`."""

from pathlib import Path
from typing import Annotated

import typer

import ictus
from ictus.cli.flags import Json, ModelPath
from ictus.cli.output import Result, finish


def command(
    model: ModelPath,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="The folder.")],
    prefix: Annotated[
        str, typer.Option(metavar="NAME", help="Begins every C name, so two detectors can link.")
    ] = "ictus",
    force: Annotated[
        bool, typer.Option("--force", help="Replace files that you edited, keeping backups.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Write a model as a folder of C."""
    files = ictus.generate(model, output, prefix=prefix, force=force)
    result = {"folder": str(output), "prefix": prefix, "files": [str(file) for file in files]}
    finish(result, as_json, _text)


def _text(result: Result) -> list[str]:
    return [f"{result['folder']}: {len(result['files'])} files. Start with {result['prefix']}.h."]
