"""A 0 or 1 for each second, in a column for each recording, as the Helsinki data set has them."""

import functools

import numpy as np

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.annotations.listing import Listing
from ictus_trainer.recordings.annotations.rows import BLANK
from ictus_trainer.recordings.recording import Recording, Seizure
from ictus_trainer.recordings.text import Table

_AGREE_S = 2


def is_table_of_seconds(table: Table) -> bool:
    cells = {cell.lower() for row in table.rows[1:] for cell in row}
    return bool(cells) and cells <= {"0", "1", "0.0", "1.0", *BLANK}


def read_seconds(table: Table) -> Listing:
    """Helsinki heads the column of eeg7.edf with 7."""
    entries = {
        f"eeg{name}" if name.isdecimal() else name: functools.partial(_seizures, table, place)
        for place, name in enumerate(table.rows[0])
    }
    return Listing(table.path, entries, names_absent_files=True)


def _seizures(table: Table, place: int, recording: Recording | None) -> list[Seizure]:
    cells = ["".join(row[place:][:1]) for row in table.rows[1:]]
    marked = sum(cell.lower() not in BLANK for cell in cells)
    if recording and abs(marked - recording.duration_s) > _AGREE_S:
        raise IctusError(
            f"{table.path}: has {marked} marks of 0 or 1 for {recording.path.name}, which lasts "
            f"{recording.duration_s:g} s. Give one for each second, or a sheet of file,start,end."
        )
    edges = np.diff([cell.startswith("1") for cell in cells], prepend=False, append=False)
    return [Seizure(*pair) for pair in (1.0 * np.flatnonzero(edges)).reshape(-1, 2).tolist()]
