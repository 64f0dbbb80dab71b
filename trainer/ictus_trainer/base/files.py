"""Reading with clear errors, and writing that never leaves half a file."""

import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from ictus_trainer.base.errors import IctusError

StrPath = str | os.PathLike[str]
_MODEST_BYTES = 1 << 20


def read_bytes(path: Path, start: int = 0, size: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            file.seek(start)
            # Python allocates all that is asked for, and callers ask for as much as they allow.
            is_generous = size > _MODEST_BYTES and path.is_file()
            return file.read(min(size, path.stat().st_size) if is_generous else size)
    except OSError as error:
        raise IctusError(
            f"{path}: cannot be read ({error.strerror}). Check the path and its permissions."
        ) from error


def read_exactly(path: Path, start: int, size: int) -> bytes:
    if len(content := read_bytes(path, start, size)) < size:
        raise IctusError(f"{path}: shrank while it was being read. Try again once it is complete.")
    return content


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Writes every file beside its place first, and moves them in only when all are whole."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.is_dir():
                raise IctusError(f"{path}: is a folder. Name a file to write.")
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".ictus-{secrets.token_hex(6)}")
            with drafts[path].open("xb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise IctusError(
            f"{path}: cannot be written ({error.strerror}). Choose another place for the output."
        ) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()
