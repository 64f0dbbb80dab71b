"""Gives each recording its seizures, from the annotations that are meant for it."""

import functools
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ictus_trainer.errors import IctusError, warn
from ictus_trainer.recordings.annotations.listing import UNNAMED, Entry, Listing
from ictus_trainer.recordings.annotations.marks import checked
from ictus_trainer.recordings.annotations.sources import (
    is_annotation_file,
    own_seizures,
    read_listing,
)
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording, Seizure
from ictus_trainer.words import and_more

_EXTENSION = r"(\.(edf|bdf|rec|csv|tsv|txt|npy|npz|bin|raw|dat|i16|int16|csv_bi|seizures))+$"
_SIDECAR = r"[_ .-](events|annotations?|seizures|labels)$"
_AGREE_S = 1.0


def annotated(
    recordings: Sequence[Recording], named: list[Path], reading: Reading
) -> list[Recording]:
    """Files `named` with --annotations come first, then those beside a recording, then its own."""
    read = functools.cache(lambda path: read_listing(path, reading))
    beside = functools.cache(_annotations_in)
    given = [read(path) for path in named]
    is_one_file = list(reading.annotations or ()) == named and len(named) == 1
    done: list[Recording] = []
    unlisted: dict[Path, list[Path]] = {}
    for recording in recordings:
        if recording.seizures is not None:
            done.append(recording)
            continue
        meant = [
            (each, e) for each in given if (e := _entry(each, recording, recordings, is_one_file))
        ]
        nearby = [] if meant else _nearby(recording, beside(recording.path.parent), read)
        meant = meant or [
            (each, e) for each in nearby if (e := _entry(each, recording, recordings))
        ]
        if meant:
            recording = _with_seizures(recording, meant)
        elif seizures := own_seizures(recording, reading):
            marked = checked(seizures, recording, recording.path)
            recording = replace(recording, seizures=marked, annotated_by=str(recording.path))
        elif cover := next((each for each in given + nearby if _covers(each, recording)), None):
            unlisted.setdefault(cover.path, []).append(recording.path)
            recording = replace(recording, seizures=(), annotated_by=str(cover.path))
        done.append(recording)
    for path, missing in unlisted.items():
        warn(f"{and_more(missing)}: not listed in {path.name}, so taken as free of seizures.")
    if is_one_file and recordings:
        _check_used(given[0], recordings)
    return _with_clocks(done, read)


def _key(name: str) -> str:
    """Case, folders, extensions and the way an accent is stored do not count."""
    last = re.split(r"[/\\]", unicodedata.normalize("NFKC", name).casefold().strip())[-1]
    return re.sub(r"_i?eeg$", "", re.sub(_EXTENSION, "", last))


def _is_sidecar(path: Path, recording: Recording) -> bool:
    return _key(recording.path.name) in (
        _key(path.name),
        _key(re.sub(_SIDECAR, "", _key(path.name))),
    )


def _annotations_in(folder: Path) -> list[Path]:
    files = sorted(folder.iterdir()) if folder.is_dir() else []
    return [f for f in files if f.name[0] not in ".~" and f.is_file() and is_annotation_file(f)]


def _nearby(
    recording: Recording, files: list[Path], read: Callable[[Path], Listing]
) -> list[Listing]:
    """Its own sidecars, then the folder's lists. Other recordings' sidecars are not even read."""
    if not recording.path.is_file():
        return []
    own = [file for file in files if _is_sidecar(file, recording)]
    shared = [
        file for file in files if not file.name.lower().endswith(("_events.tsv", ".seizures"))
    ]
    return [read(file) for file in dict.fromkeys(own + shared)]


def _entry(
    listing: Listing, recording: Recording, everyone: Sequence[Recording], is_the_one: bool = False
) -> Entry | None:
    if UNNAMED in listing.entries:
        is_meant = _is_sidecar(listing.path, recording) or (is_the_one and len(everyone) == 1)
        return listing.entries[UNNAMED] if is_meant else None
    wanted = _key(recording.path.name)
    entries = [
        entry
        for name, entry in listing.entries.items()
        if _key(name) == wanted and _in_its_folder(name, recording, everyone)
    ]
    return (
        (lambda which: [seizure for entry in entries for seizure in entry(which)])
        if entries
        else None
    )


def _in_its_folder(name: str, recording: Recording, everyone: Sequence[Recording]) -> bool:
    """Where recordings share a name, a list must tell them apart by their folders."""
    twins = [each for each in everyone if each.path.name == recording.path.name]
    folders = re.split(r"[/\\]", name.casefold())[:-1]
    return (
        len(twins) < 2
        or not folders
        or folders[-1] == recording.path.absolute().parent.name.casefold()
    )


def _covers(listing: Listing, recording: Recording) -> bool:
    """Is silence about this recording a statement? Only in a sound list of its neighbours."""
    if UNNAMED in listing.entries or not recording.path.is_file():
        return False
    present = {_key(file.name) for file in recording.path.parent.iterdir()}
    listed = {_key(name) for name in listing.entries}
    if listing.names_absent_files:
        stem = re.split("[_-]", _key(recording.path.name))[0]
        return any(name.startswith(stem) for name in listed)
    # A name that matches no file may be this one's, mistyped.
    return bool(listed) and listed <= present


def _with_seizures(recording: Recording, meant: list[tuple[Listing, Entry]]) -> Recording:
    (first, entry), *others = meant
    seizures = checked(entry(recording), recording, first.path)
    for other, entry in others:
        if not _agree(seizures, checked(entry(recording), recording, other.path)):
            raise IctusError(
                f"{recording.path}: {first.path.name} and {other.path.name} disagree about its "
                "seizures. Name the right one with --annotations."
            )
    return replace(recording, seizures=seizures, annotated_by=str(first.path))


def _agree(first: Sequence[Seizure], second: Sequence[Seizure]) -> bool:
    a, b = ([(each.onset_s, each.end_s) for each in some] for some in (first, second))
    return len(a) == len(b) and np.allclose(a, b, rtol=0, atol=_AGREE_S)


def _check_used(listing: Listing, recordings: Sequence[Recording]) -> None:
    if not any(_entry(listing, r, recordings, True) or _covers(listing, r) for r in recordings):
        names = ", ".join(list(listing.entries)[:3])
        cause = f"names none of these recordings, but {names}" if names else "names no recording"
        raise IctusError(f"{listing.path}: {cause}. Give it a column `file` with their names.")


def _with_clocks(recordings: list[Recording], read: Callable[[Path], Listing]) -> list[Recording]:
    """Anonymised headers may all show one start. A summary's clock times then give the order."""
    by_list: dict[str, list[Recording]] = {}
    for recording in recordings:
        by_list.setdefault(recording.annotated_by, []).append(recording)
    clocks_s: dict[Recording, float] = {}
    for name, group in by_list.items():
        own_s = {each.clock_s for each in group}
        if (
            len(group) > 1
            and (None in own_s or len(own_s) < len(group))
            and name.lower().endswith(".txt")
        ):
            listed_s = {_key(file): at_s for file, at_s in read(Path(name)).clocks_s.items()}
            if all(_key(each.path.name) in listed_s for each in group):
                clocks_s |= {each: listed_s[_key(each.path.name)] for each in group}
    return [
        replace(each, clock_s=clocks_s[each]) if each in clocks_s else each for each in recordings
    ]
