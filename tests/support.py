"""What tests need from outside the checkout. ICTUS_REQUIRE_ALL=1 turns each skip into a failure."""

import os
import shutil
from pathlib import Path
from typing import NoReturn

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]


def shared(*parts: str) -> Path:
    """A file or folder of real recordings, under ICTUS_DATA."""
    root = Path(os.environ.get("ICTUS_DATA") or CHECKOUT.parent / "shared" / "data")
    path = root.joinpath(*parts).resolve()
    if not path.exists():
        _missing(f"{path} is missing. Set ICTUS_DATA to the folder of recordings.")
    return path


def tool(name: str) -> str:
    """The path of an executable."""
    return shutil.which(name) or _missing(f"{name} is not on PATH. .ci/run installs it.")


def _missing(reason: str) -> NoReturn:
    if os.environ.get("ICTUS_REQUIRE_ALL") == "1":
        pytest.fail(reason, pytrace=False)
    pytest.skip(reason)
