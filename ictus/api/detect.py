"""`ictus.detect`."""

import glob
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
from ictus_trainer.recordings.bids import subject_folder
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
        # SzCORE's sz says that a seizure is under way, which a forecast does not.
        kind = "warning" if model.detector.traits.forecasts else "sz"
        write_files({p: _events(each, kind) for each in detections for p in paths[each.recording]})
    return detections


def _events(found: Detection, kind: str) -> str:
    alarms = [(alarm.onset_s, alarm.duration_s) for alarm in found.alarms]
    monitored = None if found.monitored and not found.blind_s else found.monitored
    recording = found.recording
    return format_events(alarms, recording.duration_s, monitored, recording.clock_s, kind)


def _events_paths(recordings: list[Recording], folder: Path) -> dict[Recording, list[Path]]:
    """One in the folder itself and, for a BIDS tree, one where SzCORE's scorer looks for it."""
    paths: dict[Recording, list[Path]] = {}
    taken: dict[Path, Recording] = {}
    for recording in recordings:
        flat = folder / events_name(recording.path)
        if fault := _why_not(flat):
            raise IctusError(f"{flat}: {fault}. Name another folder for the alarms.")
        if flat in taken:
            raise IctusError(
                f"{recording.path}: has the name of {taken[flat].path}, so their alarms would "
                "share a file. Run them separately, into different folders."
            )
        taken[flat], paths[recording] = recording, [flat]
        if subject := subject_folder(recording.path):
            place = recording.path.absolute().parent.relative_to(subject.parent)
            if fault := _why_not(mirrored := folder / place / flat.name):
                warn(f"{mirrored}: {fault}. The alarms are only in {flat}.")
            else:
                paths[recording].append(mirrored)
    return paths


def _why_not(path: Path) -> str:
    stem = glob.escape(path.name.removesuffix("_events.tsv"))
    for neighbour in path.parent.glob(f"{stem}*"):
        if events_name(neighbour) == path.name and neighbour.suffix != ".json":
            return f"is where the annotations of {neighbour.name} belong"
    if path.is_file() and not could_be_alarms(read_bytes(path)):
        return "exists and holds no alarms from ictus, so it was kept"
    return ""
