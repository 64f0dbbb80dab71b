"""Recordings in .npy and .npz files. Nothing is ever unpickled."""

import math
import zipfile
import zlib
from pathlib import Path
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from ictus_trainer.base.errors import IctusError
from ictus_trainer.recordings.formats.arrays import from_unnamed
from ictus_trainer.recordings.reading import Reading
from ictus_trainer.recordings.recording import Recording

_SAMPLES = ("data", "eeg", "signals", "samples", "x")
_BEST_DEFLATION = 1032


def read_numpy(path: Path, reading: Reading) -> Recording:
    try:
        loaded = np.load(path, mmap_mode="r", allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return from_unnamed(path, loaded, reading)
        with loaded:
            _check_sizes(loaded.zip, path.stat().st_size)
            arrays = {name.lower(): np.asarray(loaded[name]) for name in loaded.files}
    except (
        ValueError, TypeError, OSError, EOFError, MemoryError, OverflowError, RuntimeError,
        SyntaxError, TokenError, zipfile.BadZipFile, zlib.error,
    ) as error:  # fmt: skip
        raise IctusError(
            f"{path}: is damaged, or holds Python objects ({error}). Save plain arrays again."
        ) from error
    names = [name for name in _SAMPLES if name in arrays] or [
        name for name, array in arrays.items() if array.size > 1 and array.dtype.kind in "iuf"
    ]
    if len(names) != 1:
        raise IctusError(
            f"{path}: of its arrays ({', '.join(arrays)}), it is unclear which holds the samples. "
            "Save them under the name data."
        )
    return from_unnamed(path, arrays[names[0]], reading, arrays)


def _check_sizes(archive: zipfile.ZipFile, file_bytes: int) -> None:
    """numpy allocates what an array's header claims before it reads any of it."""
    for member in archive.infolist():
        if member.filename.endswith(".npy"):
            with archive.open(member) as file:
                is_first = npy.read_magic(file) == (1, 0)
                read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
                shape, _, dtype = read_header(file)
            held_bytes = min(member.file_size, _BEST_DEFLATION * file_bytes)
            if not dtype.hasobject and math.prod(shape) * dtype.itemsize > held_bytes:
                raise ValueError(f"{member.filename} is cut off")
