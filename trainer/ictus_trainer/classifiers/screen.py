"""A linear first stage, which spares the RBF all that is plainly background."""

import numpy as np

from ictus_trainer.base.schema import Ints
from ictus_trainer.classifiers.linear import Linear, linear_footprint
from ictus_trainer.classifiers.rbf import Rbf
from ictus_trainer.classifiers.standardiser import LIMIT_SIGMAS
from ictus_trainer.features.footprint import Footprint

DOUBTFUL_SCORE = -0.5
"""What the RBF scores above this must reach it. A lower --threshold leaves the screen out."""
DOUBTFUL_WEIGHT = 3
PENALTY = 0.1


def fit_screen(rbf: Rbf, bits: int, background: Ints, others: Ints) -> Linear | None:
    """From points of real background, and any others. None if it would have nothing to do."""
    from sklearn.svm import LinearSVC

    points = np.vstack([background, others])
    scores = rbf.scores(points, bits)
    is_doubtful = scores > DOUBTFUL_SCORE * rbf.score_one
    is_plain = ~is_doubtful & (np.arange(len(points)) < len(background))
    if not is_plain.any() or not is_doubtful.any():
        return None
    top, used = 2**bits - 1, is_plain | is_doubtful
    sigmas = LIMIT_SIGMAS * (2 * points[used] / (top + 1) - 1)
    weights = {0: 1, 1: DOUBTFUL_WEIGHT * is_plain.sum() / is_doubtful.sum()}
    svm = LinearSVC(C=PENALTY, class_weight=weights, dual=False)
    svm.fit(sigmas, is_doubtful[used].astype(int))
    screen = Linear.quantise(svm.coef_[0], points[used], svm.decision_function(sigmas), 16, top)
    return screen.model_copy(update={"score_one": 1})  # only its sign counts


def screen_footprint(dimensions: int) -> Footprint:
    return linear_footprint(dimensions) + Footprint(table_bytes=4)
