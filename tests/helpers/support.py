"""What tests need from outside the checkout. ICTUS_REQUIRE_ALL=1 turns each skip into a failure."""

import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
LITTLE_BACKGROUND = ".*min of background, away from seizures"


@dataclass(frozen=True)
class Outcome:
    """What a run of the command line left."""

    status: int
    out: str
    err: str

    def json(self, status=0):
        assert self.status == status, self.err
        return json.loads(self.out)

    def refusal(self, status=2):
        """Its one error message."""
        errors = [line for line in self.err.splitlines() if not line.startswith("warning: ")]
        assert (self.status, self.out, len(errors)) == (status, "", 1), self
        assert errors[0].startswith("error: ")
        return errors[0]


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
