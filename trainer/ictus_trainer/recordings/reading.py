"""What a user can say about how to read recordings. Only the standard library is imported."""

from dataclasses import dataclass
from pathlib import Path

from ictus_trainer.options import PATHS, option

_GROUP = "Reading"


@dataclass(frozen=True)
class Reading:
    annotations: tuple[Path, ...] | None = option(
        None, _GROUP, "Annotation files or folders. Default: those beside each recording.", PATHS
    )
