"""The libraries of the extra `formats`."""

import importlib
from pathlib import Path
from typing import Any

from ictus_trainer.base.errors import IctusError

INSTALL = "pip install 'ictus[formats]'"


def require_extra(library: str, path: Path) -> Any:
    try:
        return importlib.import_module(library)
    except ImportError as error:
        raise IctusError(f"{path}: reading it takes {library}. Run: {INSTALL}") from error
