"""All that training, detection, evaluation and code generation know about a method."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from ictus_trainer.channel_choice import rank_channels
from ictus_trainer.errors import IctusError
from ictus_trainer.evaluation.folds import Fold
from ictus_trainer.evaluation.scoring import Tested
from ictus_trainer.examples import Examples
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.footprint import Footprint
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.schema import Features, Floats, Ints, Part
from ictus_trainer.settings import Settings
from ictus_trainer.tracks import Track


@dataclass(frozen=True)
class Size:
    """Settings that bound a detector, and the most that it can then take."""

    settings: Settings
    footprint: Footprint
    is_ample: bool = True
    """False where dropping a channel costs less accuracy than shrinking this far."""


@dataclass(frozen=True)
class Candidate:
    """An event that a detector weighed, and what it made of it."""

    start_s: float
    end_s: float
    channels: tuple[str, ...]
    kept: bool
    rule: str
    """The one that kept or rejected it."""
    decided_s: float
    """When that could first be known. No alarm for it comes sooner."""


class Detector(Part):
    """A fitted method. Its fields are its part of the model file."""

    name: str
    front_end: FrontEnd

    options: ClassVar[str] = ""
    """The settings that it uses beyond those that all do, separated by spaces."""
    defaults: ClassVar[Mapping[str, Any]] = {}
    """Where this method's defaults differ from those of Settings."""
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    """The presets that suit this method, and where they mean something else for it."""
    most_channels: ClassVar[int | None] = None
    usual_alarm: ClassVar[tuple[float, float]] = (-0.2, 4.0)
    """The threshold, and the run in seconds, where there are too few seizures to tune them."""
    learns_from_cohort: ClassVar[bool] = False
    """True if it is meant for patients whom it has never seen."""
    why_host_only: ClassVar[str] = ""
    """Why no C can be generated for it. Empty if it has a template."""
    caveat: ClassVar[str] = ""
    """What every command must say beside this method's results."""
    marks_onsets: ClassVar[bool] = True
    """False if its alarms mean something else, so that only `own_figures` can judge it."""
    is_graded: ClassVar[bool] = True
    """False if a score only says yes or no, so that there is no threshold to move."""
    score_step: ClassVar[int] = 1
    """Scores are multiples of this. Above 1, they are counts from 0 up."""
    own_protocol: ClassVar[str] = ""
    """What `own_folds` holds out, if the method has folds of its own."""

    @classmethod
    @abstractmethod
    def design_front_end(cls, settings: Settings, rate_hz: float) -> FrontEnd:
        """Depends on no data, so features can be computed once and shared by all folds."""

    @classmethod
    def own_channels(cls, recordings: Sequence[Recording]) -> tuple[str, ...] | None:
        """The montage to use where the user names none. None for all EEG channels as recorded."""
        return None

    @classmethod
    def require_device(cls) -> None:
        if cls.why_host_only:
            raise IctusError(
                f"The {cls.model_fields['name'].default} detector runs on the host only: "
                f"{cls.why_host_only}. For a device, train another --detector."
            )

    @classmethod
    def is_adaptable(cls) -> bool:
        """Has it a score for seizures that a review could set a threshold on?"""
        return cls.marks_onsets and cls.is_graded

    @classmethod
    def needs_annotations(cls, settings: Settings) -> bool:
        return True

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        """The ways to make it smaller, the best first. Footprints leave out the front end."""
        yield Size(settings, Footprint())

    @classmethod
    def choose_channels(cls, examples: Examples, settings: Settings, at_most: int) -> list[int]:
        if at_most >= len(examples.sampling.channels):
            return list(range(at_most))
        return sorted(rank_channels(examples.labelled(settings), at_most, settings.seed))

    @classmethod
    def tune(cls, examples: Examples, settings: Settings) -> Settings:
        """Fills in whatever this method chooses in its own way, before it is fitted."""
        return settings

    @classmethod
    @abstractmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self: ...

    @property
    @abstractmethod
    def channel_count(self) -> int: ...

    @property
    @abstractmethod
    def score_one(self) -> int:
        """The integer score that stands for 1.0."""

    @abstractmethod
    def scores(self, features: Features) -> Ints:
        """An int32 score for each decision of one unbroken stream. Seizures score higher."""

    def candidates(self, track: Track, channels: Sequence[str]) -> list[Candidate] | None:
        """The events behind the scores, for a method that has such. `channels` are their names."""
        return None

    @property
    def highest_threshold(self) -> float:
        """Above this no score could be positive."""
        return float("inf")

    @property
    def remembered_decisions(self) -> int:
        """How many decisions a score can depend on, if that is more than a few."""
        return 0

    @property
    def blind_decisions(self) -> int:
        """How many at the start of a stream have no score."""
        return 0

    def runs_s(self, boldness: float) -> list[float]:
        """What tuning may choose from. Each step of `boldness` allows twice the false alarms."""
        return [2.0] * (boldness >= 2) + [3.0, 4.0, 5.0, 6.0] + [8.0] * (boldness < 0)

    def thresholds(self, run_s: float, boldness: float) -> list[float]:
        """The same for thresholds, lowest first. These suit a margin: the classes lie at +-1."""
        lowest = max(-0.2, 0.5 if run_s < 3 else 0.7 - 0.2 * run_s) - 0.1 * boldness
        return [tenths / 10 for tenths in range(round(10 * lowest), 13)]

    def float_scores(self, features: Features) -> Floats:
        """What the classifier scored before quantisation, with 1.0 for `score_one`."""
        return self.scores(features) / self.score_one

    @abstractmethod
    def summary(self) -> str:
        """A few words for a person, such as 'RBF SVM with 97 support vectors'."""

    def footprint(self) -> Footprint:
        """On a device, without the front end."""
        return Footprint()

    @classmethod
    def streams(cls, tracks: Sequence[Track]) -> list[list[Track]]:
        """The tracks that are scored as one stream, for a method that remembers across files."""
        return [[track] for track in tracks]

    @classmethod
    def own_folds(cls, examples: Examples, settings: Settings) -> list[Fold] | None:
        """One patient's folds, where holding out records would not be a fair test."""
        return None

    @classmethod
    def own_figures(cls, spans: Sequence[Tested], settings: Settings) -> dict[str, Any]:
        """What this method's paper reports, where that differs from what ictus does."""
        return {}

    @classmethod
    def own_lines(cls, figures: Mapping[str, Any]) -> dict[str, str]:
        """The same for a person, each line under a short label."""
        return {}
