"""`ictus.verify`."""

from pathlib import Path
from typing import Any

from ictus.api.inputs import read_recordings
from ictus_codegen.library import render_library
from ictus_sim.source import generated_source, kept_source
from ictus_sim.targets import target_named
from ictus_sim.toolchain import find_toolchain
from ictus_sim.verification import Verification, verify_source
from ictus_trainer.files import StrPath
from ictus_trainer.model import Model, load_model
from ictus_trainer.recordings.opening import Inputs


def verify(
    model: Model | StrPath,
    recordings: Inputs = (),
    *,
    target: str = "host",
    source: StrPath | None = None,
    prefix: str | None = None,
    compiler: str | None = None,
    cflags: str = "",
    seed: int = 0,
    **reading: Any,
) -> Verification:
    """Compares every feature, score and alarm of the C with Python's. The result is true if equal.

    The C is generated afresh, unless `source` names a folder of it.
    """
    model = load_model(model)
    library = render_library(model, prefix or "ictus")
    toolchain = find_toolchain(target_named(target), compiler, cflags)
    code = generated_source(library) if source is None else kept_source(Path(source), prefix)
    opened = read_recordings(recordings, reading)
    return verify_source(model, opened, code, library.tables_crc, toolchain, seed)
