"""Where the real recordings are, and how the benchmarks hold them out."""

import os
from collections.abc import Iterator
from pathlib import Path

DATA = Path(os.environ.get("ICTUS_DATA") or Path(__file__).resolve().parents[2] / "shared" / "data")


def patients(*sets: str) -> list[Path]:
    return [
        folder for name in sets for folder in sorted((DATA / name).iterdir()) if folder.is_dir()
    ]


def folds(patient: Path) -> Iterator[tuple[list[Path], list[Path]]]:
    """Training and test files. Those that agree up to the last underscore are one record."""
    record = {file: file.stem.rpartition("_")[0] for file in sorted(patient.glob("*.edf"))}
    records = sorted(set(record.values()))
    for held in (records[start::5] for start in range(min(5, len(records)))):
        test = [file for file in record if record[file] in held]
        yield [file for file in record if file not in test], test
