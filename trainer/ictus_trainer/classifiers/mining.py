"""Fits an SVM to any amount of EEG in bounded time, without losing the hard epochs."""

import numpy as np

from ictus_trainer.base.schema import Ints
from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.classifiers.standardiser import Scaler, batches, flat
from ictus_trainer.learning.examples import Labelled
from ictus_trainer.settings import Settings

ROUNDS = 3
ROWS_EACH_ROUND = 700
"""With the first sample, this bounds the training set, and so the float SVM in the model file."""
AT_ONCE = 1 << 15


def fit_with_mining(
    labelled: Labelled, first_sample: Ints, settings: Settings
) -> tuple[FloatSvm, Ints]:
    """Fits a sample, then adds the rows that it gets most wrong. Also returns the rows it used."""
    rows, is_seizure, used = flat(labelled.features), labelled.is_seizure, first_sample
    scaler = Scaler.fit(rows[used[used < labelled.real]])
    weights = {True: labelled.seizure_weight}
    svm = FloatSvm.fit(rows[used], is_seizure[used], scaler, settings.svm, weights)
    suspects = np.setdiff1d(np.arange(len(rows)), used, assume_unique=True)
    for _ in range(ROUNDS):
        scores = np.concatenate([svm.scores(rows[some]) for some in batches(suspects, AT_ONCE)])
        margins = np.where(is_seizure[suspects], 1, -1) * scores
        worst_first = np.argsort(margins, kind="stable")
        added = min(ROWS_EACH_ROUND, int(np.count_nonzero(margins < 1)))
        if added == 0:
            break
        used = np.union1d(used, suspects[worst_first[:added]])
        # A row far on the right side hardly ever crosses back, so only the nearer are scored again.
        suspects = suspects[worst_first[added : added + max(len(suspects) // 4, 10_000)]]
        svm = FloatSvm.fit(rows[used], is_seizure[used], scaler, settings.svm, weights)
    return svm, used
