"""Writes generated files into a folder that may also hold the user's own."""

import hashlib
import itertools
import json
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from ictus_trainer.errors import IctusError, warn
from ictus_trainer.files import read_bytes, write_files


def write_folder(
    folder: Path,
    prefix: str,
    library: Mapping[str, str | bytes],
    scaffold: Mapping[str, str],
    force: bool = False,
) -> list[Path]:
    """Replaces only what ictus wrote and nobody has changed since, which a manifest tells.

    The `scaffold` (examples, boards and build files) is the user's to edit, so an edited one stays.
    An edited `library` file stops everything, or with `force` is kept as a backup.
    """
    if folder.exists() and not folder.is_dir():
        raise IctusError(f"{folder}: is a file. Name a folder to generate into.")
    manifest = folder / f".{prefix}-generated.json"
    written_before = _read_manifest(manifest)
    wanted = {
        name: text.encode() if isinstance(text, str) else text
        for name, text in {**scaffold, **library}.items()
    }
    hashes = {name: _hash(content) for name, content in wanted.items()}
    contents: dict[Path, str | bytes] = {}
    for name, content in wanted.items():
        path = folder / name
        found = _hash(read_bytes(path)) if path.exists() else None
        if found == hashes[name]:
            continue
        if found not in (None, written_before.get(name)):
            if force:
                contents[backup := _free_backup(path)] = read_bytes(path)
                warn(f"{path}: replaced. Your version is now {backup.name}.")
            elif name not in library:
                warn(f"{path}: is yours, so it was kept. --force replaces it and keeps a backup.")
                continue
            else:
                raise IctusError(
                    f"{path}: was edited, or was not written by ictus, so nothing was changed. "
                    "Choose another folder, or move it away (`generate --force` keeps a backup)."
                )
        contents[path] = content
    write_files({**contents, manifest: json.dumps(hashes, indent=1, sort_keys=True) + "\n"})

    for name in sorted(written_before.keys() - wanted.keys()):
        path = folder / name
        if path.is_file() and _hash(read_bytes(path)) == written_before[name]:
            path.unlink()
        elif path.exists():
            warn(f"{path}: is no longer generated, but has your edits, so it was kept.")
    return [folder / name for name in sorted(wanted)]


def _hash(content: bytes) -> str:
    """Line ends do not count: git and editors on Windows change them unasked."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _read_manifest(path: Path) -> dict[str, str]:
    """Without a readable manifest every file counts as the user's, which is the safe side."""
    try:
        entries = json.loads(path.read_bytes()).items()
    except (OSError, ValueError, AttributeError):
        return {}
    return {name: str(digest) for name, digest in entries if _stays_inside(name)}


def _stays_inside(name: str) -> bool:
    return not Path(name).is_absolute() and ".." not in PurePosixPath(name.replace("\\", "/")).parts


def _free_backup(path: Path) -> Path:
    backups = (path.with_name(f"{path.name}.{number}.bak") for number in itertools.count(1))
    return next(backup for backup in backups if not backup.exists())
