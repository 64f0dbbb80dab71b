"""Batch detection gives what the step gives one decision at a time."""

import functools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ictus
from c_support import small_model
from ictus_sim.surrogate import baseline_features
from ictus_trainer.model.reference import decide
from ictus_trainer.settings import PLAIN

KINDS = {"baseline": {}, "probes": PLAIN, "neither": PLAIN | {"guard": "off"}}
SPELLS = st.lists(
    st.tuples(
        st.sampled_from(["background", "seizure", "one flat", "all flat"]), st.integers(1, 40)
    ),
    min_size=1,
    max_size=12,
)


@functools.cache
def model_of(kind):
    """With limits so short that a few minutes reach them all."""
    limits = {"trigger_refractory_s": 2.5, "triggers_per_alarm": 3, "triggers_per_day": 5}
    model = small_model(2, kernel="linear", **limits, **KINDS[kind])
    short = {"calm": 4, "longest_hold": 15, "step_q10": 90}
    background = model.background and model.background.model_copy(update=short)
    triggers = model.triggers.model_copy(update={"day_frames": 60 * 256})
    return model.model_copy(update={"background": background, "triggers": triggers})


def epochs(model, spells):
    names = np.repeat(*zip(*spells, strict=True))
    baseline = baseline_features(model)
    features = baseline + np.random.default_rng(0).integers(-60, 60, (len(names), *baseline.shape))
    towards_seizure = np.sign(model.detector.svm.classifier.weights).reshape(baseline.shape)
    features[names == "seizure"] += 600 * towards_seizure
    is_flat = np.column_stack([np.isin(names, ["one flat", "all flat"]), names == "all flat"])
    quality = ~is_flat[:, :, None] * np.array([65535, 0, 0], np.uint16)
    return (features * ~is_flat[:, :, None]).astype(np.int16), quality


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=25)
@given(SPELLS)
def test_a_batch_equals_the_stream_in_every_field(kind, spells):
    stream, (features, quality) = ictus.Stream(model := model_of(kind)), epochs(model, spells)
    batch, hop_frames = decide(model, features, quality), model.detector.front_end.hop_frames
    made = [
        stream.end_push(hop_frames, f[None], q[None])
        for f, q in zip(features, quality, strict=True)
    ]
    for name, column in vars(batch).items():
        field = "score" if name == "scores" else name
        assert np.array_equal(column, [vars(each)[field] for each in made]), name


@pytest.mark.parametrize("kind", ["baseline", "probes"])
def test_monitoring_begins_with_the_first_decision_that_can_raise_an_alarm(kind):
    made = decide(model := model_of(kind), *epochs(model, [("seizure", 20), ("all flat", 5)]))
    assert made.monitoring.argmax() == made.trigger.argmax() == model.alarm.run - 1
    assert not made.monitoring[20:].any()
