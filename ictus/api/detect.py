"""`ictus.detect`."""

from pathlib import Path
from typing import Any

from ictus.api.inputs import read_recordings, reading_for
from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.files import StrPath, read_bytes, write_files
from ictus_trainer.base.parallel import workers
from ictus_trainer.model import detection
from ictus_trainer.model.detection import Detection
from ictus_trainer.model.loading import load_model
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.formats.szcore import could_be_alarms, events_name, format_events
from ictus_trainer.recordings.opening import Inputs, as_list, open_recordings, with_eeg
from ictus_trainer.recordings.recording import Recording


def detect(
    model: Model | StrPath, recordings: Inputs, output: StrPath | None = None, **reading: Any
) -> list[Detection]:
    """The alarms that a device would raise in each recording. `output` gets SzCORE events files."""
    model, recordings = load_model(model), as_list(recordings)
    opened = read_recordings(recordings, reading, model)
    if model.triggers:  # to tell how many fall in seizures
        try:
            opened = with_eeg(open_recordings(recordings, reading_for(model, reading)))
        except IctusError as error:
            warn(f"Triggers are not counted against seizures. {error}")
    paths = {} if output is None else _events_paths(opened, Path(output))
    with workers():
        detections = detection.detect(model, opened)
    if paths:
        write_files({paths[found.recording]: _events(found) for found in detections})
    return detections


def _events(found: Detection) -> str:
    alarms = [(alarm.onset_s, alarm.duration_s) for alarm in found.alarms]
    is_whole = bool(found.monitored) and not found.blind_s
    return format_events(alarms, found.recording.duration_s, None if is_whole else found.monitored)


def _events_paths(recordings: list[Recording], folder: Path) -> dict[Recording, Path]:
    neighbours = list(folder.iterdir()) if folder.is_dir() else []
    annotated = {events_name(path): path for path in neighbours if path.suffix != ".json"}
    taken: dict[Path, Recording] = {}
    for recording in recordings:
        path = folder / events_name(recording.path)
        if path.name in annotated:
            raise IctusError(
                f"{path}: is where the annotations of {annotated[path.name].name} belong. "
                "Name another folder for the alarms."
            )
        if path.is_file() and not could_be_alarms(read_bytes(path)):
            raise IctusError(
                f"{path}: exists and holds no alarms from ictus, so it was kept. "
                "Name another folder for the alarms."
            )
        if path in taken:
            raise IctusError(
                f"{recording.path}: has the name of {taken[path].path}, so their alarms would "
                "share a file. Run them separately, into different folders."
            )
        taken[path] = recording
    return {recording: path for path, recording in taken.items()}
