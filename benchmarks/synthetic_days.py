"""Days of one synthetic 18-channel patient, as hourly EDF files kept under build/."""

import shutil
from pathlib import Path

import numpy as np

from ictus_trainer.base.files import write_files
from ictus_trainer.recordings.formats.szcore import events_name
from ictus_trainer.recordings.synthetic import CHANNELS, synthesise, write_edf

HOME = Path(__file__).resolve().parents[1] / "build" / "synthetic-days"
SEIZURES_A_DAY = 6
ASLEEP_HOURS = (23, 0, 1, 2, 3, 4, 5, 6)
GAIN_SPREAD = 0.1


def synthetic_day(day: int) -> Path:
    rng = np.random.default_rng(day)
    seizure_hours = rng.choice(24, SEIZURES_A_DAY, replace=False)
    folder = HOME / f"day{day}"
    for hour in range(24):
        onset_s, duration_s = float(rng.integers(200, 3300)), float(rng.integers(30, 90))
        seizures = [(onset_s, onset_s + duration_s)] if hour in seizure_hours else []
        if not _is_made(path := folder / f"hour{hour:02}.edf"):
            write_edf(synthesise(3600, seizures, 100 * day + hour, hour in ASLEEP_HOURS), path)
    return folder


def regained_days(day: Path, days: int) -> Path:
    """Copies of a day, each channel of each with a gain of its own, so that no epoch repeats."""
    folder = HOME / f"{day.name}-times-{days}"
    for copy in range(days):
        gains = np.random.default_rng(copy).lognormal(0, GAIN_SPREAD, len(CHANNELS))
        for source in sorted(day.glob("*.edf")):
            if not _is_made(path := folder / f"copy{copy}_{source.name}"):
                write_files({path: _with_gains(source.read_bytes(), gains.tolist())})
                shutil.copy(source.with_name(events_name(source)), folder / events_name(path))
    return folder


def _with_gains(edf: bytes, gains: list[float]) -> bytes:
    """Scales the header's physical minima and maxima, which follow labels, sensors and units."""
    start = 256 + len(gains) * (16 + 80 + 8)
    limits = b"".join(
        b"%-8.1f" % (gain * float(edf[start + 8 * place : start + 8 * place + 8]))
        for place, gain in enumerate(2 * gains)
    )
    return edf[:start] + limits + edf[start + len(limits) :]


def _is_made(path: Path) -> bool:
    return path.exists() and path.with_name(events_name(path)).exists()
