"""Where a report may be written."""

import codecs
from pathlib import Path

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import read_bytes


def check_destination(path: Path) -> None:
    """Before the work: a slip such as `--report *.edf` must cost neither a recording nor a wait."""
    try:
        if path.is_dir():
            raise IctusError(f"{path}: is a folder. Name a file for the report, like report.html.")
        if path.exists() and not (path.is_file() and _is_html_or_empty(path)):
            raise IctusError(
                f"{path}: exists and is not HTML, so it was kept. Name another report."
            )
        if any(parent.is_file() for parent in path.parents):
            raise IctusError(f"{path}: a file stands where its folder would. Name another report.")
    except OSError as error:
        raise IctusError(
            f"{path}: cannot be written ({error.strerror}). Name another report."
        ) from error


def _is_html_or_empty(path: Path) -> bool:
    start = read_bytes(path, size=1024)
    text = start.removeprefix(codecs.BOM_UTF8).lstrip().lower()
    return not start or text.startswith((b"<!doctype html", b"<html"))
