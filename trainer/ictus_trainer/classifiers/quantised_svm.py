"""A whole SVM in integers, beside the floating-point one that it stands for."""

import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from ictus_trainer.base.schema import Features, Ints, Part, require
from ictus_trainer.classifiers.edge_cases import around_vectors
from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.classifiers.linear import Linear
from ictus_trainer.classifiers.mining import fit_with_mining
from ictus_trainer.classifiers.rbf import Gaussian, Rbf
from ictus_trainer.classifiers.rbf_refit import refit_rbf
from ictus_trainer.classifiers.screen import DOUBTFUL_SCORE, fit_screen, screen_footprint
from ictus_trainer.classifiers.standardiser import Standardiser, flat
from ictus_trainer.features.footprint import Footprint
from ictus_trainer.learning.examples import Labelled
from ictus_trainer.settings import Settings

PROBES = 4000
FIRST_SEIZURE_ROWS, FIRST_BACKGROUND_ROWS = 1500, 2500


@dataclass(frozen=True)
class Learnt:
    """All of a fit that no bit width changes."""

    original: FloatSvm
    rows: Features
    """Those that it learnt from."""
    background: Features
    """A sample of the real background."""
    rng: np.random.Generator

    @classmethod
    def fit(cls, labelled: Labelled, settings: Settings) -> Self:
        rng, rows = np.random.default_rng(settings.seed), flat(labelled.features)
        sample = labelled.sample(FIRST_SEIZURE_ROWS, FIRST_BACKGROUND_ROWS, rng)
        original, used = fit_with_mining(labelled, sample, settings)
        real = sample[sample < labelled.real]
        return cls(original, rows[used], rows[real[~labelled.is_seizure[real]]], rng)


class QuantisedSvm(Part):
    standardiser: Standardiser
    classifier: Rbf | Linear = Field(discriminator="kernel")
    screen: Linear | None = None
    """Where this is negative the score is -1.0, and the RBF does not run."""
    original: FloatSvm | None
    """None if the model came from an image."""

    @classmethod
    def fit(cls, labelled: Labelled, settings: Settings) -> Self:
        return cls.of(Learnt.fit(labelled, settings), settings)

    @classmethod
    def of(cls, learnt: Learnt, settings: Settings) -> Self:
        svm = cls.quantise(learnt.original, learnt.rows, settings)
        is_too_low = (settings.alarm.threshold or 0) < DOUBTFUL_SCORE
        if settings.robust.screen == "off" or is_too_low or not isinstance(svm.classifier, Rbf):
            return svm
        probes = _probes(learnt.rows, learnt.original, copy.deepcopy(learnt.rng))
        points = map(svm.standardiser.apply, (learnt.background, np.vstack([learnt.rows, probes])))
        screen = fit_screen(svm.classifier, svm.standardiser.bits, *points)
        return svm.model_copy(update={"screen": screen})

    @classmethod
    def quantise(cls, original: FloatSvm, rows: Features, settings: Settings) -> Self:
        """Makes the integer scores follow the original's on and around the training `rows`."""
        bits = settings.widths.feature_bits or (12 if original.vectors is None else 8)
        standardiser = Standardiser.quantise(original.scaler, bits)
        probes = _probes(rows, original, np.random.default_rng(settings.seed))
        points, target = standardiser.apply(probes), original.scores(probes)
        classifier: Rbf | Linear
        if original.vectors is None:
            classifier = Linear.quantise(
                original.coefficients,
                points,
                target,
                settings.widths.coefficient_bits,
                standardiser.top,
            )
        else:
            classifier = refit_rbf(original, points, bits, target, settings)
        return cls(standardiser=standardiser, classifier=classifier, original=original)

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.classifier.check(self.dimensions, self.standardiser.bits)
        if self.screen:
            require(isinstance(self.classifier, Rbf), "only an RBF has a screen")
            self.screen.check(self.dimensions, self.standardiser.bits)
        fits = not self.original or len(self.original.scaler.mean) == self.dimensions
        require(fits, "the original has another size")
        return self

    @property
    def dimensions(self) -> int:
        return len(self.standardiser.gains)

    @property
    def gaussian(self) -> Gaussian | None:
        return self.classifier.gaussian if isinstance(self.classifier, Rbf) else None

    def edge_rows(self, rng: np.random.Generator) -> Ints:
        if isinstance(rbf := self.classifier, Rbf):
            return around_vectors(self.standardiser, rng, rbf.vectors, rbf.vector_bits)
        return around_vectors(self.standardiser, rng)

    def footprint(self) -> Footprint:
        screen = screen_footprint(self.dimensions) if self.screen else Footprint()
        return Standardiser.footprint(self.dimensions) + self.classifier.footprint() + screen

    def scores(self, rows: Features) -> Ints:
        points, bits = self.standardiser.apply(rows), self.standardiser.bits
        if not self.screen:
            return self.classifier.scores(points, bits)
        scores = np.full(len(rows), -self.classifier.score_one)
        passes = self.screen.scores(points, bits) >= 0
        scores[passes] = self.classifier.scores(points[passes], bits)
        return scores


def _probes(rows: Features, original: FloatSvm, rng: np.random.Generator) -> Features:
    """Training rows, blended and jittered, and the support vectors. They need no label."""
    first, second = rows[rng.integers(len(rows), size=(2, PROBES))].astype(np.float64)
    blend = rng.beta(0.5, 1.5, size=(PROBES, 1))
    jitter = rng.normal(0, 0.4, first.shape) * rng.random((PROBES, 1)) * original.scaler.sigma
    blends = first + blend * (second - first) + jitter
    exact = blends if original.vectors is None else np.vstack([blends, original.vectors])
    probes: Features = np.rint(exact).astype(np.int64)
    return probes
