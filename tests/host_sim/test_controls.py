"""The threshold, blanking, monitoring and triggers. `verify` holds the C to what is tested here."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ictus
from c_support import small_model
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.runtime.triggers import Triggers, TriggerState
from product import LIMITS, product
from small_eeg import small
from support import shared

ALWAYS, NEVER = -(2**31), 2**31 - 1


def push_all(stream, frames):
    while len(frames):
        yield (made := stream.push(frames))
        frames = frames[made.used :]


def stimulated(model, counts, every_s, length_s, is_blanked=True, seed=0):
    """The time and decision of each push, with an artifact at the start of each period."""
    stream, rate_hz, done = ictus.Stream(model), model.sampling.rate_hz, 0
    period, length = round(every_s * rate_hz), round(length_s * rate_hz)
    for start in range(0, counts.shape[1], period):
        frames = counts[:, start : start + period].T.copy()
        if start:
            artifact = frames[:length]
            artifact[:] = np.random.default_rng(seed).integers(-3000, 3000, artifact.shape)
            stream.blank(length * is_blanked)
        for made in push_all(stream, frames):
            yield (done := done + made.used) / rate_hz, made


@pytest.mark.parametrize(("every_s", "length_s", "most_missed"), [(10, 2, 1), (1, 0.1, 0)])
@pytest.mark.slow
def test_blanked_artifacts_raise_no_alarm_and_real_seizures_are_still_found(
    every_s, length_s, most_missed
):
    recordings = open_recordings(shared("chbmit-2ch", "chb01"))
    found = 0
    for held in recordings:
        model = ictus.train([each for each in recordings if each is not held])
        counts = np.hstack(list(model.sampling.counts(held, held.stretches[0])))
        onsets_s = [t for t, made in stimulated(model, counts, every_s, length_s) if made.onset]
        assert all(onset_s > held.seizures[0].onset_s for onset_s in onsets_s)
        found += any(onset_s < held.seizures[0].end_s for onset_s in onsets_s)
    assert len(recordings) - found <= most_missed


def test_blanked_frames_reach_no_feature_and_no_baseline():
    model = ictus.train(recording := small(120, [(60, 90)], 1))
    counts = next(model.sampling.counts(recording, recording.stretches[0]))[:, : 50 * 256]

    def features(**options):
        made = stimulated(model, counts, 10, 2, **options)
        return [each.features.tolist() for _, each in made if each.ready]

    assert features(seed=1) == features(seed=2)
    assert features(seed=1, is_blanked=False) != features(seed=2, is_blanked=False)


@pytest.fixture(scope="module")
def model():
    return small_model(1, 64, high_hz=16, kernel="linear", **LIMITS | {"triggers_per_day": 7})


CALLS = st.lists(
    st.tuples(st.just("push"), st.integers(0, 900))
    | st.tuples(st.just("resume"), st.just(0))
    | st.tuples(st.just("blank"), st.sampled_from([1, 31, 32, 200]))
    | st.tuples(st.just("set_threshold"), st.sampled_from([ALWAYS, ALWAYS, NEVER]))
    | st.tuples(st.just("sleep"), st.sampled_from([64 * 3600 * 8, 64 * 3600 * 23])),
    min_size=20,
    max_size=50,
)


def played(model, calls):
    stream, now, rng = ictus.Stream(model), 0, np.random.default_rng(0)
    stream.set_threshold(ALWAYS)
    for name, number in calls:
        if name == "sleep":
            stream.blank(number)
            frames = np.broadcast_to(np.int16(0), (number, 1))
        elif name == "push":
            frames = rng.integers(-200, 200, (number, 1), np.int16)
        else:
            getattr(stream, name)(*[number] * (name != "resume"))
            frames = np.empty((0, 1), np.int16)
        for made in [stream.push(frames[:0]), *push_all(stream, frames)]:
            yield (now := now + made.used), made


@settings(max_examples=60)
@given(CALLS)
def test_no_calls_break_a_limit_latch_the_alarm_or_feign_monitoring(model, calls):
    front_end, limits = model.detector.front_end, model.triggers
    fired, in_alarm, last_decision, last_positive = [], 0, None, 0
    for now, made in played(model, calls):
        if made.ready:
            last_decision, in_alarm = now, 0 if made.onset else in_alarm
        if made.trigger:
            assert made.alarm
            assert not fired or now - fired[-1] >= 2.5 * 64
            fired.append(now)
            in_alarm += 1
            assert in_alarm <= limits.per_alarm
            assert sum(now - at <= 86400 * 64 for at in fired) <= limits.per_day
        last_positive = now if made.ready else last_positive
        overdue = front_end.epoch_frames + front_end.hop_frames
        assert not made.monitoring or now - last_decision < overdue
        assert not made.alarm or now - last_positive < overdue + model.alarm.hold * 64


def test_resuming_again_and_again_ends_the_alarm_and_says_that_it_is_blind(model):
    calls = [("push", 600)] + [("resume", 0), ("push", 100)] * 30
    (_, before), *after = [each for each in played(model, calls) if each[0] >= 600]
    assert (before.alarm, before.monitoring) == (True, True)
    assert not any(made.monitoring for _, made in after)
    assert after[2][1].alarm
    assert not after[-1][1].alarm


@given(
    st.sampled_from([1, 5, 32, 33, 100]), st.lists(st.integers(1, 40), min_size=300, max_size=300)
)
@settings(max_examples=25)
def test_the_days_limit_holds_in_any_window_and_refuses_little_else(per_day, gaps):
    limits = Triggers(refractory_frames=0, per_alarm=0, per_day=per_day, day_frames=1001)
    state, fired = TriggerState([(0, 0)] * limits.slots), []
    for gap, now in zip(gaps, np.cumsum(gaps), strict=True):
        state.now += gap
        recent = sum(now - at <= 1000 for at in fired)
        if state.fire(limits):
            assert recent < per_day
            fired.append(now)
        else:
            assert recent > per_day - limits.per_slot


def test_detect_and_evaluate_count_triggers(cli, patient_folder, tmp_path):
    flags = ["--kernel", "linear", "--trigger-refractory-s", 5, "--triggers-per-alarm", 2]
    assert cli("train", patient_folder, "-o", tmp_path / "m.json", *flags).status == 0
    result = cli("detect", tmp_path / "m.json", patient_folder, "--json").json()
    assert result["triggers"] == {"count": 6, "in_seizures": 6, "hours": 0.1, "per_day": 1440}
    first = result["recordings"][0]
    assert first["triggers_s"] == [first["alarms"][0]["onset_s"] + s for s in (0, 5)]
    assert (
        "6 in 6.0 min, or 1440 a day at that pace; 6 in seizures"
        in cli("evaluate", patient_folder, *flags).out
    )


def test_frames_that_do_not_fit_are_refused():
    stream = ictus.Stream(product("triggers"))
    for frames in (np.zeros((4, 3), int), np.zeros((4, 2)), np.full((4, 2), 40000)):
        with pytest.raises(ictus.IctusError, match="do not fit this model"):
            stream.push(frames)
