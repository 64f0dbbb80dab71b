"""Features that take the classifier down each of its paths, and to equality at each."""

from collections.abc import Iterator

import numpy as np

from ictus_sim.surrogate import baseline_features
from ictus_sim.verify.script import Op, Script, Subject
from ictus_trainer.base.schema import Ints
from ictus_trainer.classifiers.edge_cases import ROWS, Domain
from ictus_trainer.detectors import on_device
from ictus_trainer.model.model import Model


def script_for(subject: Subject) -> Script:
    script, detector = (
        Script("features at the classifier's limits", subject),
        subject.model.detector,
    )
    shape = -1, len(subject.model.sampling.channels), detector.front_end.feature_count
    rows = np.vstack(list(_rows(subject.model, np.random.default_rng(0)))).astype(np.int16)
    script.say(np.column_stack([np.full(len(rows), Op.CLASSIFY), rows]))
    script.expect_rows(["score"], detector.scores(rows.reshape(shape))[:, None])
    return script


def _rows(model: Model, rng: np.random.Generator) -> Iterator[Ints]:
    baseline, high = baseline_features(model), model.detector.front_end.highest_feature
    low = -high if model.background else 0
    yield np.array([[low], [0], [high]]).repeat(baseline.size, axis=1)
    # Of every order of magnitude, alike in a row and not.
    magnitudes = rng.uniform(0, 1, (2 * ROWS, baseline.size))
    magnitudes[:ROWS] = magnitudes[:ROWS, :1]
    yield (high**magnitudes * rng.uniform(0.7, 1, magnitudes.shape)).astype(np.int64)
    yield from on_device(model.detector).edge_cases(Domain(low, high, baseline), rng)
