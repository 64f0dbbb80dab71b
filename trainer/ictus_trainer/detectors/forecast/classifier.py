"""The patient's SVM: preictal blocks against interictal ones."""

import math

from ictus_trainer.base.schema import Bools, Floats
from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.classifiers.standardiser import Scaler
from ictus_trainer.settings import Settings

LEAST_SIGMA = 1e-3


def fit_svm(points: Floats, is_preictal: Bools, settings: Settings) -> FloatSvm:
    """Both classes weigh the same in all, so 0 is a fair threshold however rare seizures are."""
    scaler = Scaler.fit(points, LEAST_SIGMA, most_sigma=math.inf)
    return FloatSvm.fit(points, is_preictal, scaler, settings.svm, "balanced")
