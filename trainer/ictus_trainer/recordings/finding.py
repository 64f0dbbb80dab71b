"""Which files are recordings, and of what kind."""

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.files import read_bytes
from ictus_trainer.base.phrases import and_more
from ictus_trainer.recordings.annotations.sources import is_annotation_file
from ictus_trainer.recordings.formats.dumps import read_dump
from ictus_trainer.recordings.formats.edf import read_edf
from ictus_trainer.recordings.formats.edf_header import is_edf
from ictus_trainer.recordings.formats.numpy_files import read_numpy
from ictus_trainer.recordings.formats.tables import read_samples_table
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.recordings.text import decode

_EDF = (".edf", ".bdf")
_DUMPS = (".bin", ".raw", ".dat", ".i16", ".int16", ".i32", ".u16")
_TEXT = (".csv", ".tsv", ".txt")
_OTHERS = (*_TEXT, ".npy", ".npz", *_DUMPS)
_NO_SAMPLES = re.compile(
    r"(readme|licen[cs]e|notes|sha\d+sums|participants|.*_(channels|electrodes|scans|sessions))\.\w+"
)
_NOT_RAW_BIDS = ("derivatives", "sourcedata", "code", "stimuli")


def recording_files(folder: Path) -> list[Path]:
    """Every EDF and BDF below it or, if it has none, every other file that may hold samples."""
    edfs, others = _candidates(folder)
    if not edfs and not others:
        raise IctusError(f"{folder}: holds no recording. Name a folder with EDF, BDF or CSV files.")
    if edfs and (passed_over := [file for file in others if _may_hold_samples(file)]):
        warn(f"{and_more(passed_over)}: left out, as {folder} has EDF or BDF. Name it to use it.")
    return edfs or others


def annotations_alone(folder: Path) -> list[Path]:
    """The annotation files below it, if it holds no recording."""
    return [] if any(_candidates(folder)) else list(filter(is_annotation_file, walk(folder)))


def _candidates(folder: Path) -> tuple[list[Path], list[Path]]:
    files = [file for file in walk(folder) if not _is_other_modality(file)]
    edfs = [f for f in files if f.suffix.lower() in _EDF or is_edf(read_bytes(f, size=256))]
    others = [
        file
        for file in sorted(set(files) - set(edfs))
        if file.suffix.lower() in _OTHERS
        and not _NO_SAMPLES.fullmatch(file.name.lower())
        and not is_annotation_file(file)
    ]
    return edfs, others


def _is_other_modality(file: Path) -> bool:
    """BIDS keeps sub-1_ecg.edf in ecg/, beside the eeg/ folder."""
    kind = file.stem.rpartition("_")[2]
    return file.name.startswith("sub-") and kind == file.parent.name and not kind.endswith("eeg")


def _may_hold_samples(file: Path) -> bool:
    if file.suffix.lower() not in _TEXT:
        return True
    lines = decode(read_bytes(file, size=1 << 16)).splitlines()
    return 2 * sum(bool(re.fullmatch(r'[-+\d\s.,;|:"eE]+', line)) for line in lines) > len(lines)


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
    text = decode(start)
    is_text = re.search(r"\d", text) and not re.search(r"[\x00-\x08\x0e-\x19]", text)
    if path.suffix.lower() in _TEXT or (is_text and path.suffix.lower() not in _DUMPS):
        return read_samples_table
    return read_dump
