"""Synthetic patients small enough to forecast in a second or two."""

from dataclasses import replace
from pathlib import Path

from ictus_trainer.recordings.recording import Recording, Seizure, Stretch
from ictus_trainer.recordings.synthetic import write_edf
from synthetic_forecast import SyntheticPatient

SMALL = {"detector": "forecast", "delays": 2, "components": 8, "interictal_gap_s": 1800}
IN_TURN = {**SMALL, "jobs": 1}
"""Matrices this small leave threads nothing to do but wait for each other."""
FILES = 10
ONSETS_S = (6000.0, 4 * 3610 + 100.0, 24_000.0, 33_500.0)
"""The second comes 100 s into a file, so only the file before can warn of it."""


def small_patient(planted, seed=0):
    return SyntheticPatient(seed, ONSETS_S, planted, channels=3, rate_hz=32).recordings(FILES)


def write_hours(recordings, folder):
    """As EDF files with start times, named against the order of time."""
    for place, recording in enumerate(recordings):
        write_edf(recording, path := folder / f"hour{len(recordings) - place:02}.edf")
        minutes, seconds = divmod(int(recording.clock_s), 60)
        start = b"01.01.85%02d.%02d.%02d" % (*divmod(minutes, 60), seconds)
        content = path.read_bytes()
        path.write_bytes(content[:168] + start + content[184:])
    return folder


def blank(clock_s, duration_s=3600, seizures=(), **more):
    """A recording with times and no samples."""
    marked = tuple(Seizure(*each) for each in seizures)
    recording = Recording(Path(f"at_{clock_s}"), (), (Stretch(0, duration_s),), None, marked)
    return replace(recording, clock_s=clock_s, **more)
