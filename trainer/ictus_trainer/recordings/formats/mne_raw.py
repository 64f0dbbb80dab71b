"""MNE's Raw objects, known by their methods so that MNE need not be installed."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ictus_trainer.recordings.recording import Channel, Mark, Microvolts, Recording, Stretch

_BRAIN = ("eeg", "seeg", "ecog", "dbs")
_IN_VOLTS = (*_BRAIN, "ecg", "emg", "eog", "resp", "bio")


@runtime_checkable
class Raw(Protocol):
    def get_data(self, picks: Any = ..., start: int = ..., stop: Any = ...) -> Any: ...

    def get_channel_types(self) -> Any: ...


@dataclass(frozen=True)
class RawSource:
    raw: Raw

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        volts = self.raw.get_data(picks=list(channels), start=start, stop=stop)
        return np.asarray(1e6 * volts)


def from_raw(raw: Any, name: str) -> Recording:
    rate_hz, bad = float(raw.info["sfreq"]), raw.info.get("bads", ())
    channels = []
    for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        cause = "it is marked bad" if label in bad else "" if kind in _BRAIN else f"it is {kind}"
        in_volts = kind in _IN_VOLTS
        channels.append(Channel(label, rate_hz, "V" if in_volts else "", in_volts, not_eeg=cause))
    notes, first_s = getattr(raw, "annotations", None), float(getattr(raw, "first_time", 0))
    rows = zip(notes.onset, notes.duration, notes.description, strict=True) if notes else ()
    files = [file for file in getattr(raw, "filenames", ()) if file]
    # Annotations beside the file count from its start, which a cropped or joined Raw has lost.
    is_its_file = len(files) == 1 and not first_s
    return Recording(
        Path(files[0] if is_its_file else name),
        tuple(channels),
        (Stretch(0.0, int(raw.n_times) / rate_hz),),
        RawSource(raw),
        # MNE counts from the start of the acquisition, even in a cropped recording.
        marks=tuple(Mark(float(at) - first_s, float(long), str(text)) for at, long, text in rows),
    )
