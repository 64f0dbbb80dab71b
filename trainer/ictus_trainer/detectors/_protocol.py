"""All that training, detection, evaluation and code generation know about a method."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Self

from ictus_trainer.examples import Examples
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.footprint import Footprint
from ictus_trainer.schema import Features, Floats, Ints, Part
from ictus_trainer.settings import Settings


class Detector(Part):
    """A fitted method. Its fields are its part of the model file."""

    name: str
    front_end: FrontEnd

    defaults: ClassVar[Mapping[str, Any]] = {}
    """Where this method's defaults differ from those of Settings."""
    why_host_only: ClassVar[str] = ""
    """Why no C can be generated for it. Empty if it has a template."""

    @classmethod
    @abstractmethod
    def design_front_end(cls, settings: Settings, rate_hz: float) -> FrontEnd:
        """Depends on no data, so features can be computed once and shared by all folds."""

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

    def float_scores(self, features: Features) -> Floats:
        """What the classifier scored before quantisation, with 1.0 for `score_one`."""
        return self.scores(features) / self.score_one

    @abstractmethod
    def summary(self) -> str:
        """A few words for a person, such as 'RBF SVM with 97 support vectors'."""

    def footprint(self) -> Footprint:
        """On a device, without the front end."""
        return Footprint()
