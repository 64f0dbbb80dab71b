"""From what a user names to annotated recordings."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ictus_trainer.errors import IctusError
from ictus_trainer.files import StrPath
from ictus_trainer.recordings.edf import read_edf
from ictus_trainer.recordings.grouping import grouped
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.recordings.szcore import events_name, read_events

Inputs = StrPath | Recording | Iterable[StrPath | Recording]


def open_recordings(inputs: Inputs, reading: Reading = Reading()) -> list[Recording]:
    """Recordings in memory as given, then files by name, so that the order typed has no effect."""
    items = [inputs] if isinstance(inputs, str | os.PathLike | Recording) else list(inputs)
    named = (Path(item) for item in items if not isinstance(item, Recording))
    files = {file.resolve(): file for path in named for file in _files(path)}
    in_memory = [item for item in items if isinstance(item, Recording)]
    return in_memory + grouped([_open(files[key], reading) for key in sorted(files)], reading)


def _files(path: Path) -> list[Path]:
    if not path.exists():
        raise IctusError(f"{path}: no such file or folder. Check the path.")
    if not path.is_dir():
        return [path]
    files = [file for file in path.rglob("*") if file.suffix.lower() == ".edf"]
    if not files:
        raise IctusError(f"{path}: holds no recording. Name a folder with EDF files.")
    return files


def _open(path: Path, reading: Reading) -> Recording:
    places = reading.annotations or [path.parent]
    named = (place / events_name(path) if place.is_dir() else place for place in places)
    events = next(
        (file for file in named if file.name == events_name(path) and file.exists()), None
    )
    return replace(read_edf(path), seizures=read_events(events) if events else None)
