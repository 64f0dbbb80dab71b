"""`ictus pack`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import ictus
from ictus.cli import flags
from ictus.cli.flags import OUTPUT, option
from ictus.cli.output import Result, finish
from ictus_trainer.base.errors import IctusError


def command(
    model: flags.ModelPath,
    output: Annotated[Path | None, option("FILE", "The image.", *OUTPUT)] = None,
    firmware: Annotated[
        Path | None, option("DIR", "Check that this loadable firmware takes it.", "--for")
    ] = None,
    prefix: flags.SourcePrefix = None,
    port: Annotated[str | None, option("PORT", "Send it to a running board.", "--port")] = None,
    baud: Annotated[int, option("N", "The speed of --port.")] = 115200,
    as_json: flags.Json = False,
) -> None:
    """Write a model as an image that running firmware can load."""
    if not (output or firmware or port):
        raise IctusError("Name the image with -o, a board with --port, or firmware with --for.")
    content = ictus.pack(model, output, firmware=firmware, prefix=prefix, port=port, baud=baud)
    from ictus_trainer.model.image import unpack

    result = {
        "path": output and str(output),
        "id": f"{unpack(content, model).id:08x}",
        "bytes": len(content),
        "fits": firmware and str(firmware),
        "port": port,
    }
    finish(result, as_json, _text)


def _text(result: Result) -> Iterator[str]:
    yield f"{result['path'] or 'The image'}: model {result['id']} in {result['bytes']:,} bytes."
    if result["fits"]:
        yield f"The firmware in {result['fits']} takes it."
    if result["port"]:
        yield f"The board at {result['port']} now runs it."
