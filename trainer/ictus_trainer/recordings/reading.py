"""What a user can say about how to read recordings. Only the standard library is imported."""

from dataclasses import dataclass
from pathlib import Path

from ictus_trainer.options import NAMES, PATHS, PATTERN, option

_GROUP = "Reading"


@dataclass(frozen=True)
class Reading:
    annotations: tuple[Path, ...] | None = option(
        None, _GROUP, "Annotation files or folders. Default: those beside each recording.", PATHS
    )
    group_by: str | None = option(
        None,
        _GROUP,
        "Files whose names give the same match are one record. Default: names that differ only "
        "in a last _t<number>, or in BIDS's _split-<number>.",
        PATTERN,
    )
    same_patient: tuple[str, ...] | None = option(
        None, _GROUP, "Folders that hold one person, as in chb01=chb21; or all.", NAMES
    )
