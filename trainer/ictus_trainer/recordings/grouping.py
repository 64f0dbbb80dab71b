"""Which recordings are one patient's, and which were cut from one record."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording

_PIECE_OF_A_RECORD = re.compile(r"_t\d+$|_split-\d+")


def grouped(recordings: Sequence[Recording], reading: Reading) -> list[Recording]:
    """Names each file's patient and record."""
    homes = [_home(recording.path) for recording in recordings]
    names = _short_names(set(homes))
    patient_of = {name: name for name in sorted(names.values())}
    for group in reading.same_patient or ():
        members = list(patient_of) if group == "all" else group.split("=")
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
    """The BIDS subject's folder, or else the file's own."""
    path = path.absolute()
    if subject := re.match(r"sub-[0-9A-Za-z]+(?=_)", path.name):
        folder = next((above for above in path.parents if above.name == subject[0]), None)
        return folder or path.parent / subject[0]
    return path.parent.resolve()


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
