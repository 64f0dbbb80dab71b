"""SzCORE's `_events.tsv` files."""

import csv
from collections.abc import Iterable
from pathlib import Path

from ictus_trainer.errors import IctusError
from ictus_trainer.files import read_bytes
from ictus_trainer.recordings.recording import Seizure

_HEADER = "onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration\n"


def events_name(recording: Path) -> str:
    """BIDS swaps the suffix `_eeg` or `_ieeg` for `_events`; other names just gain it."""
    stem = recording.stem
    if stem.startswith("sub-"):
        stem = stem.removesuffix("_eeg").removesuffix("_ieeg")
    return f"{stem}_events.tsv"


def format_events(events: Iterable[tuple[float, float]], recording_s: float) -> str:
    """Takes (onset_s, duration_s) pairs. With none, SzCORE wants one row of background."""
    rows = [(*event, "sz") for event in events] or [(0.0, recording_s, "bckg")]
    return _HEADER + "".join(
        f"{onset_s:.3f}\t{duration_s:.3f}\t{kind}\tn/a\tn/a\tn/a\t{recording_s:.3f}\n"
        for onset_s, duration_s, kind in rows
    )


def read_events(path: Path) -> tuple[Seizure, ...]:
    try:
        rows = csv.DictReader(read_bytes(path).decode("utf-8-sig").splitlines(), delimiter="\t")
        return tuple(
            Seizure(float(row["onset"]), float(row["onset"]) + float(row["duration"]))
            for row in rows
            if row["eventType"].startswith("sz")
        )
    except (KeyError, ValueError, TypeError, AttributeError) as error:
        raise IctusError(
            f"{path}: is not a SzCORE events file ({error}). "
            "It needs the columns onset, duration and eventType."
        ) from error
