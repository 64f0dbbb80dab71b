"""What an annotation file says, before it has met its recordings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ictus_trainer.recordings.recording import Recording, Seizure

Entry = Callable[[Recording | None], list[Seizure]]
"""Gives one recording's seizures. A typed clock time means nothing until the recording is known."""
UNNAMED = ""
AGREE_S = 1.0
"""Two statements of one time may differ by this much, as people round."""


@dataclass(frozen=True)
class Listing:
    path: Path
    entries: Mapping[str, Entry]
    """By the recording's name as written, or under UNNAMED in a file that names none."""
    names_absent_files: bool = False
    """True of a data set's own list, which is right even if only some files were downloaded."""
    clocks_s: Mapping[str, float] = field(default_factory=dict)
    length_s: float | None = None
    """Of its recording, where it states one."""


def fixed(seizures: list[Seizure]) -> Entry:
    return lambda _recording: seizures
