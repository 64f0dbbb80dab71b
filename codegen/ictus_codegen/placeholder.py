"""A made-up model for the self-test of firmware that is to hold no patient's."""

import numpy as np

from ictus_trainer.classifiers.quantised_svm import QuantisedSvm
from ictus_trainer.classifiers.rbf import Gaussian, Rbf
from ictus_trainer.classifiers.standardiser import Standardiser
from ictus_trainer.features.log2 import LOG2_MAX
from ictus_trainer.features.sampling import Sampling
from ictus_trainer.model.image import kernel_widths, svm_of
from ictus_trainer.model.model import FORMAT_VERSION, Model
from ictus_trainer.model.provenance import Training
from ictus_trainer.runtime.alarm import AlarmRule, Evidence
from ictus_trainer.runtime.baseline import Background
from ictus_trainer.runtime.quality import BandGuard, Guard
from ictus_trainer.runtime.recovery import FATAL_LOSS, Recovery

_SCORE_ONE, _MIDDLE = 1 << 16, LOG2_MAX // 2


def _unwired(sampling: Sampling) -> Sampling:
    """Each image picks its own channels from a converter, and they tell where the seizures are."""
    if not (adc := sampling.adc):
        return sampling
    places = np.arange(len(sampling.channels))
    wiring = np.column_stack([places, places + 1]) % len(adc.inputs)
    names = tuple(f"CH{place + 1}" for place in places)
    return sampling.model_copy(
        update={"channels": names, "adc": adc.model_copy(update={"wiring": wiring})}
    )


def placeholder(model: Model) -> Model:
    """It fits the same firmware, and keeps only the input, the front end and the trigger limits."""
    count, widths = svm_of(model).dimensions, kernel_widths(model)
    channels, bits = len(model.sampling.channels), widths["feature_bits"]
    medians, zeros = np.full((channels, count // channels), _MIDDLE), np.zeros(channels, np.int64)
    guard = background = None
    if own := model.guard:
        guard = Guard(
            settle=own.settle, flat_limits=zeros, noise_limits=zeros + 65535, typical=medians
        )
    if model.background:
        bands = model.background.guard and BandGuard(
            settle=model.background.guard.settle, flat_limits=zeros, loud_limits=zeros + LOG2_MAX
        )
        recovery = Recovery(
            patience=10,
            smoothing_bits=1,
            transient_decisions=1,
            penalty_step=_SCORE_ONE // 8,
            penalty_decay=1,
            jitter_gains=np.full(count // channels, 16),
            stand_ins=np.roll(np.arange(channels), 1),
            loss_weights=zeros + FATAL_LOSS // 2,
        )
        background = Background(
            usual=medians, step_q10=6, calm=3, longest_hold=3, guard=bands, recovery=recovery
        )
    lowest = np.full(count, -_MIDDLE if background else 0)
    grid_bits, vector_bits = max(bits, widths["vector_bits"]), widths["vector_bits"]
    rbf = Rbf(
        score_one=_SCORE_ONE,
        bias=-_SCORE_ONE,
        term_shift=12,
        vector_bits=vector_bits,
        gaussian=Gaussian.design(1 / count, grid_bits, widths["exp_bits"]),
        coefficients=np.array([9000, -7000]),
        vectors=np.full((2, count), 1 << (vector_bits - 1)) - [[0], [1]],
    )
    scale = Standardiser(bits=bits, shift=13, offsets=lowest, gains=np.full(count, 1 << bits))
    svm = QuantisedSvm(standardiser=scale, classifier=rbf, original=None)
    rule = AlarmRule(threshold=0, run=3, min_hold=5, hold=30)
    return Model(
        format_version=FORMAT_VERSION,
        sampling=_unwired(model.sampling),
        alarm=rule.adding(Evidence.of(3, _SCORE_ONE)),
        guard=guard,
        background=background,
        triggers=model.triggers,
        training=Training(recordings=0, seizures=0, hours=0, swing_uv=0, settings={}),
        detector=model.detector.model_copy(update={"svm": svm}),
    )
