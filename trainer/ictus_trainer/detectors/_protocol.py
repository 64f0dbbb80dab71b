"""All that training, detection, evaluation and code generation know about a method."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Self, cast

import numpy as np

from ictus_trainer.base.schema import Features, Ints, Part
from ictus_trainer.classifiers.channel_choice import rank_channels
from ictus_trainer.classifiers.edge_cases import Domain
from ictus_trainer.classifiers.rbf import Gaussian
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.features.tracks import Track
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.folds import Fold
from ictus_trainer.learning.scoring import ScoredTrack
from ictus_trainer.learning.search import Search, alarm_search
from ictus_trainer.recordings.recording import Recording
from ictus_trainer.settings import Settings


@dataclass(frozen=True)
class Traits:
    """What a method is, whatever it is fitted to."""

    options: str = ""
    """Those that it uses beyond the ones that all do, separated by spaces."""
    defaults: Mapping[str, Any] = field(default_factory=dict)
    """Where its defaults differ from those of Settings."""
    presets: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """The presets that suit it, and where they mean something else for it."""
    untrained_with: tuple[str, ...] = ()
    """Options that, once all are given, leave it nothing to learn from seizures."""
    montage: Callable[[Sequence[Recording]], tuple[str, ...] | None] = lambda _recordings: None
    """The channels to use where the user names none. None for all EEG channels as recorded."""
    most_channels: int | None = None
    learns_from_cohort: bool = False
    """True if it is meant for patients whom it has never seen."""
    forecasts: bool = False
    """True if its alarms warn of seizures, and do not mark their onsets."""
    is_graded: bool = True
    """False if a score only says yes or no, so that there is no threshold to move."""
    is_loadable: bool = False
    """True if it packs into an image, which running firmware can load."""
    why_host_only: str = "it has no C"
    """Empty for a DeviceDetector."""
    caveat: str = ""
    """What every command must say beside its results."""

    @property
    def runs_on_device(self) -> bool:
        return not self.why_host_only

    @property
    def is_adaptable(self) -> bool:
        return self.is_graded and not self.forecasts

    def needs_seizures(self, settings: Settings) -> bool:
        return not self.untrained_with or None in map(settings.flat.get, self.untrained_with)


@dataclass(frozen=True)
class Scale:
    """What a fitted method's scores mean."""

    one: int
    """The integer score that stands for 1.0."""
    highest_threshold: float = float("inf")
    """Above this no score could be positive."""
    step: int = 1
    """Scores are multiples of this. Above 1, they are counts from 0 up."""
    window: int = 0
    """Over how many decisions a score is averaged, if it is."""


class Detector(Part):
    """A fitted method. Its fields are its part of the model file."""

    name: str
    front_end: FrontEnd

    traits: ClassVar[Traits] = Traits()

    @classmethod
    def design_front_end(cls, settings: Settings, rate_hz: float) -> Any:
        """One of the class that its field `front_end` is declared as."""
        kind = cast(type[FrontEnd], cls.model_fields["front_end"].annotation)
        return kind.design(settings, rate_hz)

    @classmethod
    def choose_channels(cls, examples: Examples, settings: Settings, at_most: int) -> list[int]:
        """Asked only if there are more than `at_most`."""
        return sorted(rank_channels(examples.labelled(settings), at_most, settings.seed))

    @classmethod
    @abstractmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self: ...

    def search(self, examples: Examples, settings: Settings) -> Search:
        """What tuning may choose from. This suits scores whose classes lie at +-1."""
        return alarm_search(settings.alarm)

    @property
    @abstractmethod
    def channel_count(self) -> int: ...

    @property
    @abstractmethod
    def scale(self) -> Scale: ...

    @property
    def score_one(self) -> int:
        return self.scale.one

    @abstractmethod
    def scores(self, features: Features) -> Ints:
        """An int32 score for each decision of one unbroken stream. Seizures score higher."""

    @abstractmethod
    def summary(self) -> str:
        """A few words for a person, such as 'RBF SVM with 97 support vectors'."""

    def streams(self, tracks: Sequence[Track]) -> list[list[Track]]:
        """The tracks to score as one, for a method that remembers across files."""
        return [[track] for track in tracks]

    def candidates(self, tracks: Sequence[Track], names: Sequence[str]) -> tuple[Any, ...] | None:
        """The events that it kept or rejected, in the channels so named. None if it weighs none."""
        return None

    @classmethod
    def own_folds(cls, examples: Examples, settings: Settings) -> list[Fold] | None:
        """None unless holding out records or patients would be an unfair test."""
        return None

    @classmethod
    def own_figures(cls, scored: Sequence[ScoredTrack], settings: Settings) -> dict[str, Any]:
        """What its paper reports, beyond the figures that all detectors have."""
        return {}

    @classmethod
    def own_lines(cls, figures: Mapping[str, Any]) -> dict[str, str]:
        """Those figures in words, by heading."""
        return {}


@dataclass(frozen=True)
class Size:
    """Settings that bound a detector, and the most that it can then take."""

    settings: Settings
    footprint: Footprint
    is_ample: bool = True
    """False where dropping a channel costs less accuracy than shrinking this far."""


class DeviceDetector(Detector):
    """One that also has a template for its C. Its footprints leave out the front end."""

    traits = Traits(why_host_only="")

    @classmethod
    @abstractmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        """The ways to make it smaller, the best first."""

    @abstractmethod
    def footprint(self) -> Footprint: ...

    @abstractmethod
    def edge_cases(self, domain: Domain, rng: np.random.Generator) -> Iterator[Ints]:
        """Rows of features for `verify`, which take its C down each path and to each equality."""

    @property
    def gaussian(self) -> Gaussian | None:
        """Its kernel, if it has one, whose constants `verify` reads back from the C."""
        return None
