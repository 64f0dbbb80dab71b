"""Which files are recordings, and of what kind."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from ictus_trainer.errors import IctusError
from ictus_trainer.files import read_bytes
from ictus_trainer.recordings.annotations.sources import is_annotation_file
from ictus_trainer.recordings.arrays import read_dump, read_numpy
from ictus_trainer.recordings.edf import read_edf
from ictus_trainer.recordings.edf_header import is_edf
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.recordings.tables import read_samples_table
from ictus_trainer.recordings.text import decode

_EDF = (".edf", ".bdf")
_DUMPS = (".bin", ".raw", ".dat", ".i16", ".int16")
_OTHERS = (".csv", ".tsv", ".txt", ".npy", ".npz", *_DUMPS)
_NO_SAMPLES = re.compile(
    r"(readme|licen[cs]e|notes|sha\d+sums|participants|.*_(channels|electrodes|scans|sessions))\.\w+"
)
_NOT_RAW_BIDS = ("derivatives", "sourcedata", "code", "stimuli")


def recording_files(folder: Path) -> list[Path]:
    """Every EDF and BDF below it or, if it has none, every other file that may hold samples."""
    files = list(walk(folder))
    found = [f for f in files if f.suffix.lower() in _EDF or is_edf(read_bytes(f, size=256))] or [
        file
        for file in files
        if file.suffix.lower() in _OTHERS
        and not _NO_SAMPLES.fullmatch(file.name.lower())
        and not is_annotation_file(file)
    ]
    if not found:
        raise IctusError(f"{folder}: holds no recording. Name a folder with EDF, BDF or CSV files.")
    return found


def walk(folder: Path) -> Iterator[Path]:
    """Follows links, once. Hidden files are left out, such as the `._` twins that macOS makes."""
    seen = set()
    for place, folders, names in os.walk(folder, followlinks=True):
        if (real := os.path.realpath(place)) in seen:
            folders.clear()
            continue
        seen.add(real)
        skipped = _NOT_RAW_BIDS if "dataset_description.json" in names else ("__MACOSX",)
        folders[:] = sorted(name for name in folders if name[0] != "." and name not in skipped)
        files = (Path(place, name) for name in sorted(names) if not name.startswith((".", "~$")))
        # A broken link that is named like a recording is kept, so that it is reported.
        yield from (file for file in files if file.is_file() or file.suffix.lower() in _EDF)


def reader_for(path: Path) -> Callable[[Path, Reading], Recording]:
    start = read_bytes(path, size=4096)
    if is_edf(start):
        return read_edf
    if path.suffix.lower() in _EDF:
        raise IctusError(f"{path}: is not an EDF or BDF file. Export or download it again.")
    if start.startswith(b"\x93NUMPY") or (
        start.startswith(b"PK") and path.suffix.lower() == ".npz"
    ):
        return read_numpy
    is_text = not re.search(r"[\x00-\x08\x0e-\x19]", text := decode(start)) and re.search(
        r"\d", text
    )
    if path.suffix.lower() in (".csv", ".tsv", ".txt") or (
        is_text and path.suffix.lower() not in _DUMPS
    ):
        return read_samples_table
    return read_dump
