"""What every command does with its arguments."""

from pathlib import Path
from typing import Any

from ictus_trainer.errors import IctusError
from ictus_trainer.files import StrPath, read_bytes
from ictus_trainer.options import options_of, parse_options
from ictus_trainer.recordings.opening import Inputs, open_recordings
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.settings import Settings


def read_recordings(inputs: Inputs, options: dict[str, Any]) -> list[Recording]:
    return open_recordings(inputs, Reading(**parse_options(Reading, options)))


def read_for_training(
    inputs: Inputs, options: dict[str, Any]
) -> tuple[list[Recording], dict[str, Any]]:
    """The recordings, and those of the options that are about training."""
    about_reading, about_training = options_of(Reading), options_of(Settings)
    reading = {name: value for name, value in options.items() if name in about_reading}
    training = {n: v for n, v in options.items() if n in about_training or n not in about_reading}
    recordings = read_recordings(inputs, reading)
    if not recordings:
        raise IctusError("There is no recording to learn from. Name a file or a folder.")
    return recordings, training


def check_model_output(output: StrPath | None) -> None:
    """A slip such as `-o *.edf` must not cost a recording."""
    path = Path(output or "")
    if path.is_file() and read_bytes(path, size=64).lstrip()[:1] not in (b"", b"{"):
        raise IctusError(f"{path}: exists and is no model, so it was kept. Name another output.")
