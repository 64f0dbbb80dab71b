"""What every study is given, and what it gives back."""

import csv
import io
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ictus.reports.summaries import Table
from ictus_sim.profile.options import CostOptions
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
from ictus_trainer.training.departures import warn_of_departures

Row = dict[str, Any]
COUNTS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 64, 128, 256)
"""The steps of a curve."""
DETECTION = ("found", "false_alarms", "latency_mean_s")
COST = ("flash_bytes", "ram_bytes", "instructions_per_s")
FEW_FOLDS = 3
FEW_FOLDS_NOTE = f"Without --folds, records are held out in at most {FEW_FOLDS} folds."


@dataclass(frozen=True)
class Request:
    recordings: Sequence[Recording]
    settings: Settings
    protocol: Protocol
    cost: CostOptions
    given: Mapping[str, Any] = field(default_factory=dict)
    """The options of training that the user named."""
    inputs: Sequence[str] = ("PATIENT",)
    """The words of a command line that would read the same recordings."""

    def __post_init__(self) -> None:
        name = self.settings.detector
        if detector_class(name).traits.forecasts:
            raise IctusError(
                f"Studies measure how onsets are found, and the {name} detector's alarms do not "
                "mark onsets. Run `ictus evaluate` with each set of --channels or other options."
            )

    def splits(self, most_folds: int | None = FEW_FOLDS) -> Iterator[Split]:
        """A study that trains each fold many times takes few."""
        protocol = replace(self.protocol, folds=self.protocol.folds or most_folds)
        return splits(self.recordings, self.settings, protocol)

    def require(self, trials: Sequence[Trial]) -> None:
        require_trials(trials, self.recordings, protocol_name(self.protocol, self.settings))
        warn_of_departures(self.given, trials[0].model)


@dataclass(frozen=True)
class Plot:
    """A panel for each of the `y` columns, with a line for each value of the column `series`."""

    x: str
    y: Sequence[str]
    series: str | None = None
    logarithmic: Sequence[str] = ()
    leave_out: str | None = None
    """A value of `x`, such as a total, that would dwarf the rest."""
    title: str = ""
    caption: str = ""
    only: Sequence[str] = ()
    """The values of `series` to draw, if not all."""
    x_label: str = ""
    kind: str = "lines"
    """Or "facets", a panel for each series, or "front", a labelled point for each row on it."""


@dataclass(frozen=True)
class Study:
    name: str
    rows: list[Row]
    notes: list[str]
    plots: Sequence[Plot]
    answer: Sequence[str]
    """In sentences. The first stands alone."""
    columns: Sequence[str]
    """Those that are shown to people. JSON and CSV have all."""
    findings: dict[str, Any] = field(default_factory=dict)
    tables: Mapping[str, Table] = field(default_factory=dict)
    """Short ones that sum the rows up, by title."""

    @property
    def plot(self) -> Plot:
        return self.plots[0]

    def to_dict(self) -> dict[str, Any]:
        head = {"study": self.name, "answer": " ".join(self.answer), "rows": self.rows}
        return {**head, **self.findings, "notes": self.notes}

    def to_csv(self) -> str:
        writer = csv.writer(text := io.StringIO(), lineterminator="\n")
        writer.writerow(self.rows[0])
        writer.writerows([_cell(value) for value in row.values()] for row in self.rows)
        return text.getvalue()


def detection_columns(trials: Sequence[Trial]) -> Row:
    return tally_columns(Tally.of(scored_tracks(trials)))


def tally_columns(tally: Tally) -> Row:
    summary = tally.to_dict()
    names = "seizures found false_alarms background_hours latency_mean_s latency_median_s"
    return {name: summary[name] for name in names.split()}


def _cell(value: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    if isinstance(value, list):
        value = shlex.join(value)
    is_risky = isinstance(value, str) and value.lstrip(" ")[:1] in tuple("=+-@\t\r")
    return f"'{value}" if is_risky else value
