"""Shoeb's spatially independent architecture (2003, section 5.4): the channels of a group vote."""

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from ictus_trainer.base.schema import Features, Ints, require
from ictus_trainer.classifiers.edge_cases import Domain, at_margins
from ictus_trainer.classifiers.kde import Kde
from ictus_trainer.classifiers.quantised_svm import QuantisedSvm
from ictus_trainer.classifiers.rbf import Gaussian
from ictus_trainer.detectors._bands import AMPLE_KERNELS, OnBands
from ictus_trainer.detectors._protocol import Scale, Size
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.features.front_end import FrontEnd
from ictus_trainer.learning.examples import Examples, Labelled
from ictus_trainer.learning.search import Search, alarm_search
from ictus_trainer.recordings.channels.neighbours import contiguous_groups
from ictus_trainer.settings import Settings

GROUP_SIZE = 6
VOTE = 256
THESIS_VOTES, THESIS_RUN_S = 4, 6.0
AMPLE_VECTORS = 16
"""For each channel."""
SEIZURE_ROWS, LEAST_BACKGROUND_ROWS, BACKGROUND_PER_SEIZURE_ROW = 500, 300, 3


Machine = QuantisedSvm | Kde


class PerChannel(OnBands):
    """A score is the number of positive channels, so K of them exceed a threshold of K - 0.5."""

    machines: Sequence[Machine]
    """One for each channel."""

    traits = replace(
        OnBands.traits,
        defaults=AMPLE_KERNELS,
        most_channels=GROUP_SIZE,
        presets={"shoeb2003": {"threshold": THESIS_VOTES - 0.5}},
    )

    @classmethod
    @abstractmethod
    def fit_machine(cls, one_channel: Labelled, settings: Settings) -> Machine: ...

    @classmethod
    @abstractmethod
    def machine_footprint(cls, settings: Settings, vectors: int, dimensions: int) -> Footprint: ...

    @classmethod
    def sizes(cls, settings: Settings, front_end: FrontEnd, channels: int) -> Iterator[Size]:
        most = max(2, settings.budget.max_vectors // channels)
        for vectors in range(most, 1, -1):
            each = cls.machine_footprint(settings, vectors, front_end.feature_count)
            smaller = settings.but(max_vectors=vectors * channels)
            yield Size(smaller, _together([each] * channels), vectors >= min(AMPLE_VECTORS, most))

    @classmethod
    def choose_channels(cls, examples: Examples, settings: Settings, at_most: int) -> list[int]:
        groups = contiguous_groups(examples.sampling.channels, at_most)
        if len(groups) == 1:
            return list(groups[0])
        weights = cls.channel_weights(examples, settings, at_most)
        return list(max(groups, key=lambda group: sum(weights[index] for index in group)))

    @classmethod
    def channel_weights(cls, examples: Examples, settings: Settings, sharing: int) -> list[float]:
        """Each channel's true less its false positive rate, on the training epochs."""
        labelled = _balanced(examples, settings)
        is_seizure, weights = labelled.is_seizure, []
        for index, machine in enumerate(cls._fit_each(labelled, settings, sharing)):
            positive = machine.scores(labelled.features[:, index]) > 0
            weights.append(float(positive[is_seizure].mean() - positive[~is_seizure].mean()))
        return weights

    @classmethod
    def fit(cls, examples: Examples, settings: Settings) -> Self:
        channels = len(examples.sampling.channels)
        return cls(
            front_end=cls.design_front_end(settings, examples.sampling.rate_hz),
            machines=tuple(cls._fit_each(_balanced(examples, settings), settings, channels)),
        )  # type: ignore[call-arg]

    @classmethod
    def _fit_each(cls, labelled: Labelled, settings: Settings, sharing: int) -> Iterator[Machine]:
        own = settings.but(max_vectors=max(2, settings.budget.max_vectors // sharing))
        for index in range(labelled.features.shape[1]):
            yield cls.fit_machine(Labelled(labelled.features[:, [index]], labelled.is_seizure), own)

    @model_validator(mode="after")
    def _check_machines(self) -> Self:
        scales = [machine.standardiser for machine in self.machines]
        require(
            bool(scales) and all(self.front_end.channels_in(len(s.gains)) == 1 for s in scales),
            "each machine takes one channel",
        )
        require(len({scale.bits for scale in scales}) == 1, "the machines differ in their bits")
        return self

    @property
    def channel_count(self) -> int:
        return len(self.machines)

    @property
    def scale(self) -> Scale:
        return Scale(VOTE, highest_threshold=len(self.machines) - 0.5, step=VOTE)

    def scores(self, features: Features) -> Ints:
        votes = [each.scores(features[:, index]) > 0 for index, each in enumerate(self.machines)]
        return np.asarray(VOTE * np.sum(votes, axis=0))

    def search(self, examples: Examples, settings: Settings) -> Search:
        def runs_s(boldness: float) -> list[float]:
            return [3.0] * (boldness >= 1) + [4.0, 6.0, 8.0] + [12.0] * (boldness < 0)

        default = THESIS_VOTES - 0.5, THESIS_RUN_S
        return alarm_search(settings.alarm, default, self._thresholds, runs_s)

    def _thresholds(self, run_s: float, boldness: float) -> list[float]:
        """Single channels err often, so at least half must agree unless the user is bold."""
        least = max(1, (len(self.machines) + 1) // 2 - max(0, int(boldness // 2)))
        return [votes - 0.5 for votes in range(least, len(self.machines) + 1)]

    @property
    def gaussian(self) -> Gaussian | None:
        return self.machines[0].gaussian

    def edge_cases(self, domain: Domain, rng: np.random.Generator) -> Iterator[Ints]:
        rows = domain.clip(np.hstack([machine.edge_rows(rng) for machine in self.machines]))
        yield rows
        first = self.machines[0]
        for row in at_margins(first.scores, rows[:, : first.dimensions], rng, (0, 1)):
            yield np.hstack([row, rows[:1, first.dimensions :]])

    def footprint(self) -> Footprint:
        return _together([machine.footprint() for machine in self.machines])


def _balanced(examples: Examples, settings: Settings) -> Labelled:
    """One channel cannot part the classes. Shown all the background, it would never be positive."""
    labelled = examples.labelled(settings)
    seizure = min(SEIZURE_ROWS, int(labelled.is_seizure.sum()))
    background = max(LEAST_BACKGROUND_ROWS, BACKGROUND_PER_SEIZURE_ROW * seizure)
    sample = labelled.sample(seizure, background, np.random.default_rng(settings.seed))
    return Labelled(labelled.features[sample], labelled.is_seizure[sample])


def _together(each: Sequence[Footprint]) -> Footprint:
    """The machines share their code and their point. Each has 8 bytes of constants."""
    tables = sum(footprint.table_bytes + 8 for footprint in each)
    return replace(each[0], table_bytes=tables) + Footprint(code_bytes=160, stack_bytes=32)
