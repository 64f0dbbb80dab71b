"""What a user can say about how to read recordings. Only the standard library is imported."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ictus_trainer.base.options import NAMES, PATHS, PATTERN, choice, number, option
from ictus_trainer.recordings.channels.units import parse_unit

_SAMPLES, _SEIZURES = "Reading samples", "Reading annotations"


@dataclass(frozen=True)
class Reading:
    unit: str | None = option(
        None,
        _SAMPLES,
        "Where a file gives none: uV, mV, V, or as in 0.195uV.",
        ("UNIT", parse_unit),
    )
    rate: float | None = option(
        None, _SAMPLES, "The sample rate in Hz, where a file gives none.", number(32, 65536)
    )
    file_rate: float | None = option(
        None, _SAMPLES, "The same, for when --rate sets another for the model.", number(32, 65536)
    )
    columns: tuple[str, ...] | None = option(
        None, _SAMPLES, "Channel names, or their number, where a file gives none.", NAMES
    )
    adc: Any = option(
        None,
        _SAMPLES,
        "The converter whose words a raw dump holds. Default: the model's.",
        ("FILE", lambda value: os.fspath(value) if isinstance(value, os.PathLike) else value),
    )
    inputs: tuple[str, ...] | None = option(None, _SAMPLES, "That converter's inputs.", NAMES)
    decimal: str | None = option(
        None, _SAMPLES, "The decimal mark, where a table leaves it open.", choice("point", "comma")
    )
    offset: str = option(
        "keep",
        _SAMPLES,
        "remove subtracts each channel's first level, which only an --adc does on a device.",
        choice("keep", "remove"),
    )

    annotations: tuple[Path, ...] | None = option(
        None, _SEIZURES, "A file or folder; repeatable. Default: beside each recording.", PATHS
    )
    unannotated: str = option(
        "refuse",
        _SEIZURES,
        "What to do with a recording that has no annotation.",
        choice("refuse", "background", "skip"),
    )
    seizure_label: str | None = option(
        None, _SEIZURES, "Which labels mean a seizure. Default: sz, seizure and the like.", PATTERN
    )
    times: str | None = option(
        None,
        _SEIZURES,
        "Whether typed times are elapsed or by the header's clock, if both fit.",
        choice("elapsed", "clock"),
    )
    group_by: str | None = option(
        None,
        _SEIZURES,
        "Files whose names give the same match are one record. Default: names that differ only "
        "in an ending such as _t0300, or in BIDS's _split-01.",
        PATTERN,
    )
    same_patient: tuple[str, ...] | None = option(
        None, _SEIZURES, "Folders that hold one person, as in chb01=chb21; or all.", NAMES
    )

    @property
    def rate_of_files_hz(self) -> float | None:
        return self.file_rate or self.rate
