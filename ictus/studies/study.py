"""What every study is given, and what it gives back."""

import csv
import io
import shlex
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from ictus.cost_options import CostOptions
from ictus_trainer.base.errors import IctusError
from ictus_trainer.detectors import detector_class
from ictus_trainer.evaluation.cross_validation import (
    Split,
    Trial,
    protocol_name,
    require_trials,
    scored_tracks,
    splits,
)
from ictus_trainer.evaluation.options import Protocol
from ictus_trainer.learning.scoring import Tally
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.settings import Settings

Row = dict[str, Any]
COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256)
"""The steps of a curve."""


@dataclass(frozen=True)
class Request:
    recordings: Sequence[Recording]
    settings: Settings
    protocol: Protocol
    cost: CostOptions

    def __post_init__(self) -> None:
        name = self.settings.detector
        if detector_class(name).traits.forecasts:
            raise IctusError(
                f"Studies measure how onsets are found, and the {name} detector's alarms do not "
                "mark onsets. Run `ictus evaluate` with each set of --channels or other options."
            )

    def splits(self) -> Iterator[Split]:
        return splits(self.recordings, self.settings, self.protocol)

    def require(self, trials: Sequence[Trial]) -> None:
        require_trials(trials, self.recordings, protocol_name(self.protocol, self.settings))


@dataclass(frozen=True)
class Plot:
    """A panel for each of the `y` columns, with a line for each value of the column `series`."""

    x: str
    y: Sequence[str]
    series: str | None = None
    logarithmic: Sequence[str] = ()
    leave_out: str | None = None
    """A value of `x`, such as a total, that would dwarf the rest."""


@dataclass(frozen=True)
class Study:
    name: str
    rows: list[Row]
    notes: list[str]
    plot: Plot
    findings: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {"study": self.name, "rows": self.rows, **self.findings, "notes": self.notes}

    def to_csv(self) -> str:
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(self.rows[0])
        writer.writerows([_cell(value) for value in row.values()] for row in self.rows)
        return text.getvalue()


def detection_columns(trials: Sequence[Trial]) -> Row:
    summary = Tally.of(scored_tracks(trials)).to_dict()
    names = "seizures found false_alarms background_hours latency_mean_s latency_median_s"
    return {name: summary[name] for name in names.split()}


def _cell(value: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    if isinstance(value, list):
        value = shlex.join(value)
    is_risky = isinstance(value, str) and value.lstrip(" ")[:1] in tuple("=+-@\t\r")
    return f"'{value}" if is_risky else value
