"""MNE's Raw objects, and the files that MNE reads for us: BrainVision, EEGLAB and FIF."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import numpy as np

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.formats.extra import require_extra
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import DAY_S, Channel, Mark, Microvolts, Recording, Stretch

MNE_FORMATS = {".vhdr": "BrainVision", ".set": "EEGLAB", ".fif": "FIF"}
_BRAIN = ("eeg", "seeg", "ecog", "dbs")
_IN_VOLTS = (*_BRAIN, "ecg", "emg", "eog", "resp", "bio")
_JOIN = re.compile(r"(EDGE )?boundary|New Segment/.*|BAD_ACQ_SKIP")
"""As MNE, EEGLAB and BrainVision mark samples that do not follow those before."""


@runtime_checkable
class Raw(Protocol):
    """Known by its methods, so that MNE need not be installed."""

    def get_data(self, picks: Any = ..., start: int = ..., stop: Any = ...) -> Any: ...

    def get_channel_types(self) -> Any: ...


@dataclass(frozen=True)
class RawSource:
    raw: Raw
    path: Path

    def read(self, channels: Sequence[int], start: int, stop: int) -> Microvolts:
        try:
            volts = self.raw.get_data(picks=list(channels), start=start, stop=stop)
        except (ValueError, RuntimeError, OSError, AssertionError) as error:
            raise IctusError(
                f"{self.path}: its samples cannot be read ({error}). Export or copy it again."
            ) from error
        return np.asarray(1e6 * volts)


def read_with_mne(path: Path, _reading: Reading) -> Recording:
    mne, suffix = require_extra("mne", path), path.suffix.lower()
    try:
        with warnings.catch_warnings(action="ignore"):
            raw = mne.io.read_raw(path.absolute(), verbose="error")
    except Exception as error:  # MNE raises whatever its parsers do
        raise IctusError(
            f"{path}: MNE cannot read it as continuous {MNE_FORMATS[suffix]} EEG ({error}). "
            "Copy it again with the files beside it, or export EDF."
        ) from error
    return _recording(raw, path)


def from_raw(raw: Any, name: str) -> Recording:
    if not hasattr(raw, "n_times"):
        raise IctusError(
            f"{name}: is MNE's {type(raw).__name__}, and not continuous EEG. Pass the Raw that it "
            "was made from."
        )
    files = [Path(file) for file in getattr(raw, "filenames", ()) if file]
    first_s = float(getattr(raw, "first_time", 0))
    # Annotations beside the file count from its start, which a cropped or joined Raw has lost.
    recording = _recording(raw, files[0] if len(files) == 1 and not first_s else Path(name))
    source = files[0] if files else Path("its acquisition")
    return replace(recording, cropped_from=(source, first_s) if first_s else None)


def _recording(raw: Any, path: Path) -> Recording:
    rate_hz, bad = float(raw.info["sfreq"]), raw.info.get("bads", ())
    channels = []
    for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        cause = "it is marked bad" if label in bad else "" if kind in _BRAIN else f"it is {kind}"
        in_volts = kind in _IN_VOLTS
        channels.append(Channel(label, rate_hz, "V" if in_volts else "", in_volts, not_eeg=cause))
    notes, first_s = getattr(raw, "annotations", None), float(getattr(raw, "first_time", 0))
    rows = zip(notes.onset, notes.duration, notes.description, strict=True) if notes else ()
    # MNE counts from the start of the acquisition, and some formats give every mark one sample.
    marks = tuple(
        Mark(round(float(at) - first_s, 7), float(long) * bool(long * rate_hz > 1.5), str(text))
        for at, long, text in rows
    )
    clock_s = None
    if began := raw.info.get("meas_date"):
        since_midnight = began - began.replace(hour=0, minute=0, second=0, microsecond=0)
        clock_s = began.toordinal() * DAY_S + since_midnight.total_seconds() + first_s
    return Recording(
        path,
        tuple(channels),
        _stretches(path, marks, int(raw.n_times), rate_hz),
        RawSource(raw, path),
        marks=marks,
        clock_s=clock_s,
        time_of_day_s=clock_s and clock_s % DAY_S,
    )


def _stretches(
    path: Path, marks: Sequence[Mark], samples: int, rate_hz: float
) -> tuple[Stretch, ...]:
    """Only MNE's skips last: the duration of EEGLAB's boundary is that of what was cut out."""
    kept, first = [], 0
    for mark in (mark for mark in marks if _JOIN.fullmatch(mark.text)):
        if first < (at := round(mark.onset_s * rate_hz)) < samples:
            kept.append((first, at))
            skipped = round((mark.duration_s or 0) * rate_hz) * mark.text.endswith("SKIP")
            first = at + skipped
    kept += [(first, samples)] * (first < samples or not kept)
    if len(kept) > 1:
        warn(
            f"{path}: was joined at {kept[0][1] / rate_hz:g} s, from {len(kept)} parts. The "
            "detector restarts at each join, and all times count the stored samples."
        )
    return tuple(Stretch(a / rate_hz, (b - a) / rate_hz, a / rate_hz) for a, b in kept)
