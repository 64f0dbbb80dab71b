"""Writes generated files into a folder that may also hold the user's own."""

import hashlib
import itertools
import json
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.files import read_bytes, write_files

_RETIRED = (
    "alarm.c answers.c bands.c bank.c bank.h bank_v6m.h config.h fixed.h gaussian.h gotman.c "
    "guard.c guard.h kde.c kde.h linear.h log2.c medians.c model.h point.c point.h qda.c rbf.c "
    "rbf.h select.c select.h self_test.c self_test.h stream.c turns.c turns.h waves.c waves.h"
)
"""The first release's private files. Left beside today's, they would define everything twice."""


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
    homes = [name[:-2] for name in library if Path(name).name == f"{prefix}.h"]
    old_homes = [home for home in homes if (folder / f"{home}_answers.c").exists()]
    retired = {f"{home}_{name}" for home in old_homes for name in _RETIRED.split()}
    contents: dict[Path, str | bytes] = {}
    stale = []
    for name in [*wanted, *sorted((written_before.keys() | retired) - wanted.keys())]:
        path = folder / name
        found = _hash(read_bytes(path)) if path.exists() else None
        if found == hashes.get(name):
            continue
        if found not in (None, written_before.get(name)):
            is_library = name in library or name in retired
            if force and (is_library or name in wanted):
                contents[backup := _free_backup(path)] = read_bytes(path)
                warn(f"{path}: replaced. Your version is now {backup.name}.")
            elif is_library:
                raise IctusError(
                    f"{path}: was edited, or was not written by ictus, so nothing was changed. "
                    "Choose another folder, or move it away (`generate --force` keeps a backup)."
                )
            else:
                forced = "--force replaces it and keeps a backup."
                remark = forced if name in wanted else "It is no longer generated."
                warn(f"{path}: is yours, so it was kept. {remark}")
                continue
        if name in wanted:
            contents[path] = wanted[name]
        else:
            stale.append(path)
    write_files({**contents, manifest: json.dumps(hashes, indent=1, sort_keys=True) + "\n"})
    for path in stale:
        path.unlink()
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
