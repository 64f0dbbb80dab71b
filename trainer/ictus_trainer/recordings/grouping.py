"""Which recordings are one patient's, and which were cut from one record."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording

_PIECE_OF_A_RECORD = re.compile(r"_t\d+$|_split-\d+")
_NAMES_ITS_PATIENT = re.compile(r"sub-[0-9A-Za-z+]+(?=_)|[a-z\d]{8}(?=_s\d{3}_t\d{3})")
"""As in BIDS and TUSZ."""
_VISIT = re.compile(r"(ses(sion)?|visit|admission|day|night|run)[ _-]?\d+.*|ses-.+", re.IGNORECASE)
_DATE = re.compile(r"(19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d")
"""A folder so named is a visit if its files name the one above, as in ann/2021-03-04/ann_1.edf."""
_FORMAT = re.compile(r"[is]?eeg|ecog|edf|raw", re.IGNORECASE)


def grouped(recordings: Sequence[Recording], reading: Reading) -> list[Recording]:
    """Names each file's patient and record."""
    homes = [_home(recording.path) for recording in recordings]
    names = _short_names(set(homes))
    patient_of = {name: name for name in sorted(names.values())}
    folders = [recording.path.absolute().parent.resolve() for recording in recordings]
    short = _short_names(set(folders))
    by_folder = {short[folder]: names[home] for folder, home in zip(folders, homes, strict=True)}
    for group in reading.same_patient or ():
        members = list(patient_of) if group == "all" else group.split("=")
        members = [name if name in patient_of else by_folder.get(name, name) for name in members]
        if unknown := set(members) - set(patient_of):
            raise IctusError(
                f"--same-patient {group}: there is no patient {min(unknown)}. "
                f"Choose from {', '.join(patient_of)}."
            )
        merged = {patient_of[member] for member in members}
        into = "all" if group == "all" else patient_of[members[0]]
        patient_of = {name: into if was in merged else was for name, was in patient_of.items()}
    return [
        replace(recording, patient=patient_of[names[home]], record=_record(recording.path, reading))
        for recording, home in zip(recordings, homes, strict=True)
    ]


def _home(path: Path) -> Path:
    """The folder of the patient that it names, or the one above its visit's, or else its own."""
    path = path.absolute()
    if subject := _NAMES_ITS_PATIENT.match(path.name):
        folder = next((above for above in path.parents if above.name == subject[0]), None)
        return folder or path.parent / subject[0]
    home = folder = path.parent.resolve()
    while _VISIT.fullmatch(folder.name) or _FORMAT.fullmatch(folder.name):
        home, folder = folder.parent if _VISIT.fullmatch(folder.name) else home, folder.parent
    is_named_above = re.match(rf"{re.escape(home.parent.name)}[-_]", path.name)
    return home.parent if is_named_above and _DATE.match(home.name) else home


def _short_names(homes: set[Path]) -> dict[Path, str]:
    """Folder names, with as many parents as it takes to tell them apart."""
    depth = 1
    while len({home.parts[-depth:] for home in homes}) < len(homes):
        depth += 1
    return {home: "/".join(home.parts[-depth:]) for home in homes}


def _record(path: Path, reading: Reading) -> str:
    folder = path.parent.resolve()
    if reading.group_by is None:
        return str(folder / (_PIECE_OF_A_RECORD.sub("", path.stem) or path.stem))
    found = re.search(reading.group_by, path.stem)
    if not found:
        raise IctusError(
            f"{path}: --group-by {reading.group_by} does not match its name. Widen it."
        )
    return str(folder) + repr(found.groups() or found[0])
