"""`ictus.pack`."""

from pathlib import Path

from ictus.api.inputs import check_output
from ictus_sim.board.client import DEFAULT_BAUD, send_image
from ictus_sim.build.source import kept_source
from ictus_trainer.base.files import StrPath, write_files
from ictus_trainer.model import image
from ictus_trainer.model.loading import load_model
from ictus_trainer.model.model import Model


def pack(
    model: Model | StrPath,
    output: StrPath | None = None,
    *,
    firmware: StrPath | None = None,
    prefix: str | None = None,
    port: str | None = None,
    baud: int = DEFAULT_BAUD,
) -> bytes:
    """The model as an image for `ictus_load`, written to `output` if that is given.

    `firmware` is a folder from `generate(loadable=True)`: an image that it refuses is an error.
    `port` is the serial line of a board, which then runs the image.
    """
    check_output(output, "image")
    content = image.pack(model := load_model(model))
    if firmware is not None:
        kept = kept_source(Path(firmware), prefix)
        kept.require_fit(model, kept.built_in_model())
        kept.warn_if_unsafe(model)
    if output is not None:
        write_files({Path(output): content})
    if port is not None:
        send_image(content, port, baud)
    return content
