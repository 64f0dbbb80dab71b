"""Which files are annotations, and of what kind."""

import re
from functools import partial
from pathlib import Path

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import read_bytes
from ictus_trainer.recordings.annotations.columns import find_header
from ictus_trainer.recordings.annotations.listing import UNNAMED, Listing
from ictus_trainer.recordings.annotations.physionet import FILE_NAME, read_summary, read_wfdb
from ictus_trainer.recordings.annotations.sheets import read_sheet
from ictus_trainer.recordings.formats.edf import read_edf
from ictus_trainer.recordings.formats.edf_header import is_edf
from ictus_trainer.recordings.marks import is_seizure_label, paired
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording, Seizure
from ictus_trainer.recordings.text import read_table, read_text

_LOOK_AT_BYTES = 16_384
_HINT = re.compile("start|onset|begin|from|seizure", re.IGNORECASE)


def is_annotation_file(path: Path) -> bool:
    name = path.name.lower()
    if name.endswith((".seizures", "_events.tsv")):
        return True
    if not name.endswith((".csv", ".tsv", ".txt", ".csv_bi")) or is_edf(read_bytes(path, size=256)):
        return False
    try:
        if not _HINT.search(read_text(path, _LOOK_AT_BYTES)):
            return False  # spares parsing each of a folder's files of samples
        return _is_summary(path) or find_header(read_table(path, _LOOK_AT_BYTES)) is not None
    except IctusError:
        return False


def read_listing(path: Path, reading: Reading) -> Listing:
    if path.suffix.lower() == ".seizures":
        return read_wfdb(path)
    start = read_bytes(path, size=256)
    if is_edf(start):
        return Listing(path, {UNNAMED: partial(_from_other_edf, read_edf(path, reading), reading)})
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise IctusError(f"{path}: is a workbook. Save its sheet as CSV.")
    return read_summary(path) if _is_summary(path) else read_sheet(path, reading)


def own_seizures(recording: Recording, reading: Reading) -> list[Seizure]:
    marks = [mark for mark in recording.marks if is_seizure_label(mark.text, reading.seizure_label)]
    return paired(marks, recording.path)


def _from_other_edf(other: Recording, reading: Reading, meant: Recording | None) -> list[Seizure]:
    """Its marks count from its own start, which need not be the recording's."""
    shift_s = 0.0
    if meant and meant.clock_s is not None and other.clock_s is not None:
        shift_s = other.clock_s - meant.clock_s
    return [Seizure(s.onset_s + shift_s, s.end_s + shift_s) for s in own_seizures(other, reading)]


def _is_summary(path: Path) -> bool:
    text = read_text(path, _LOOK_AT_BYTES)
    return bool(FILE_NAME.search(text)) and "seizure" in text.lower()
