"""`ictus.verify`."""

from pathlib import Path
from typing import Any

from ictus.api.inputs import read_recordings
from ictus_codegen.library import render_library
from ictus_sim.board_verification import verify_board
from ictus_sim.source import generated_source, kept_source
from ictus_sim.targets import target_named
from ictus_sim.toolchain import find_toolchain
from ictus_sim.verification import Verification, verify_source
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import StrPath
from ictus_trainer.model.model import Model, load_model
from ictus_trainer.recordings.opening import Inputs

DEFAULT_BAUD = 115200


def verify(
    model: Model | StrPath,
    recordings: Inputs = (),
    *,
    target: str = "host",
    source: StrPath | None = None,
    prefix: str | None = None,
    compiler: str | None = None,
    cflags: str = "",
    port: str | None = None,
    baud: int | None = None,
    seed: int = 0,
    **reading: Any,
) -> Verification:
    """Compares every feature, score and alarm of the C with Python's. The result is true if equal.

    The C is generated afresh, unless `source` names a folder of it, or `port` the serial
    line of a board that runs it.
    """
    model = load_model(model)
    library = render_library(model, prefix or "ictus")
    if port is not None:
        if target != "host" or source is not None or compiler or cflags:
            raise IctusError(
                "--port checks the image that the board already runs. "
                "Leave out --target, --source, --compiler and --cflags."
            )
        opened = read_recordings(recordings, reading)
        baud = DEFAULT_BAUD if baud is None else baud
        return verify_board(model, opened, library.tables_crc, port, baud, seed)
    if baud is not None:
        raise IctusError("--baud is the speed of a serial line. Name the line with --port.")
    toolchain = find_toolchain(target_named(target), compiler, cflags)
    code = generated_source(library) if source is None else kept_source(Path(source), prefix)
    opened = read_recordings(recordings, reading)
    return verify_source(model, opened, code, library.tables_crc, toolchain, seed)
