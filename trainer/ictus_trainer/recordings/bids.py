"""What BIDS says about file names, and which sidecar holds for a recording."""

import re
from dataclasses import replace
from pathlib import Path

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.recordings.recording import Channel, Recording
from ictus_trainer.recordings.text import read_table

_ENTITY = re.compile(r"([a-z]+)-([0-9A-Za-z+]+)")
_BRAIN = ("EEG", "SEEG", "ECOG", "DBS")


def subject_folder(path: Path) -> Path | None:
    """The folder sub-<label> above a file of that subject."""
    subject = path.name.partition("_")[0]
    above = path.absolute().parents if subject.startswith("sub-") else ()
    return next((folder for folder in above if folder.name == subject), None)


def inherited(recording: Path, ending: str) -> Path | None:
    """The nearest table whose entities are all the recording's. BIDS never merges tables."""
    subject = subject_folder(recording)
    parents = recording.absolute().parents
    folders = [recording.parent, *parents[1 : parents.index(subject) + 2 if subject else 0]]
    own = _entities(recording.name) or {}
    for folder in folders if own and folders[0].is_dir() else ():
        is_root = subject is not None and folder == subject.parent
        found = {
            len(entities): file
            for file in sorted(folder.glob(f"*{ending}"))
            if (entities := _entities(file.name)) is not None
            and entities.items() <= own.items()
            and file.name.rpartition("_")[2] == ending
            # One subject's file cannot lie there, but `detect -o` may have put alarms there.
            and not (is_root and "sub" in entities)
        }
        if found:
            return found[max(found)]
    return None


def _entities(name: str) -> dict[str, str] | None:
    pairs = [_ENTITY.fullmatch(part) for part in name.split("_")[:-1]]
    return {pair[1]: pair[2] for pair in pairs if pair} if all(pairs) else None


def with_channel_types(recording: Recording) -> Recording:
    """By its `_channels.tsv`."""
    path = inherited(recording.path, "channels.tsv")
    if path is None or not recording.channels:
        return recording
    table = read_table(path).rows
    header = next((place for place, row in enumerate(table) if "name" in map(str.lower, row)), None)
    if header is None:
        raise IctusError(
            f"{path}: has no column `name`. Correct it as BIDS describes, or delete it."
        )
    rows = [dict(zip(map(str.lower, table[header]), row, strict=False)) for row in table[header:]]
    by_name = {row.get("name", "").casefold(): row for row in rows[1:]}
    described = [by_name.get(channel.label.casefold(), {}) for channel in recording.channels]
    if missing := [
        c.label for c, row in zip(recording.channels, described, strict=True) if not row
    ]:
        warn(
            f"{path}: does not list {', '.join(missing[:6])}, so only their names tell their type."
        )
    return replace(recording, channels=tuple(map(_described, recording.channels, described)))


def _described(channel: Channel, row: dict[str, str]) -> Channel:
    kind = row.get("type", "").upper()
    if row.get("status", "").lower() == "bad":
        return replace(channel, not_eeg="_channels.tsv marks it bad")
    if kind not in ("", "N/A", *_BRAIN):
        return replace(channel, not_eeg=f"_channels.tsv calls it {kind}")
    return replace(channel, is_declared_eeg=kind in _BRAIN)
