import warnings

import numpy as np
import pytest

import ictus
from ictus_trainer.base.errors import IctusWarning
from ictus_trainer.classifiers import mining
from ictus_trainer.classifiers.float_svm import FloatSvm
from ictus_trainer.classifiers.standardiser import Scaler
from ictus_trainer.learning.examples import Labelled
from ictus_trainer.learning.folds import inner_folds
from ictus_trainer.recordings.synthetic import synthesise
from ictus_trainer.settings import Settings
from ictus_trainer.training.fitting import prepare_examples
from small_eeg import QUICK, RATE_HZ, recording_of, samples, small
from support import LITTLE_BACKGROUND


@pytest.fixture(scope="module")
def long_recording():
    return small(600, [(60, 90), (250, 280), (480, 510)], 1)


def with_brief_runs(seed, copied_s=36):
    """A marked seizure at 30 s, then unmarked runs of the same rhythm, 2 to 6 s long."""
    runs = [(160 + 20 * place, 162 + 21 * place) for place in range(5)]
    microvolts = samples(synthesise(270, [(30, 60)], seed))[:4]
    for start_s, end_s in runs:
        rhythm = microvolts[:, copied_s * RATE_HZ : (copied_s + end_s - start_s) * RATE_HZ]
        microvolts[:, start_s * RATE_HZ : end_s * RATE_HZ] = rhythm
    return recording_of(microvolts, [(30, 60)], f"runs_{seed}")


@pytest.mark.filterwarnings("ignore:.*too little to tell")
def test_allowing_false_alarms_buys_speed():
    training, unseen = [*map(with_brief_runs, range(3))], with_brief_runs(3, copied_s=38)
    first_s, false_alarms = [], []
    for allowed in (0.1, 10_000):
        model = ictus.train(training, max_false_alarms=allowed, **QUICK)
        onsets_s = [alarm.onset_s for alarm in ictus.detect(model, unseen)[0].alarms]
        assert 30 <= onsets_s[0] <= 60
        first_s.append(onsets_s[0])
        false_alarms.append(len(onsets_s) - 1)
    assert first_s[0] > first_s[1]
    assert false_alarms[0] < false_alarms[1]


def test_a_rate_that_the_background_cannot_show_is_warned_of(long_recording):
    with pytest.warns(IctusWarning, match=r"0\.087 h of background is too little.* about 36 h"):
        ictus.train(long_recording, max_false_alarms=2, **QUICK)
    with warnings.catch_warnings(action="error", category=IctusWarning):
        warnings.filterwarnings("ignore", LITTLE_BACKGROUND)
        ictus.train(long_recording, max_false_alarms=1000, **QUICK)


def test_what_the_user_sets_is_not_tuned(long_recording):
    assert ictus.train(long_recording, run_s=11, **QUICK).alarm.run == 11
    model = ictus.train(long_recording, threshold=-2, **QUICK)
    assert model.alarm.threshold == -2 * model.detector.score_one


def test_one_seizure_gives_the_usual_alarm():
    model = ictus.train(small(200, [(60, 90)], 2), **QUICK)
    one = model.detector.score_one
    assert model.alarm.threshold == round(-0.5 * one)  # as there are only four channels
    assert model.alarm.evidence.enough == pytest.approx(2.2 * one, abs=1)
    [alarm] = ictus.detect(model, small(120, [(50, 80)], 3))[0].alarms
    assert 50 <= alarm.onset_s <= 65


def test_a_single_recording_is_tuned_on_stretches_of_itself(long_recording):
    [track] = prepare_examples([long_recording], Settings()).tracks
    folds = inner_folds([track])
    tested = [piece for fold in folds for piece in fold.test]
    assert sorted(np.concatenate([piece.times_s for piece in tested])) == list(track.times_s)
    assert [sum(len(piece.seizures) for piece in fold.test) for fold in folds] == [1, 1, 1, 0]
    for piece in tested:
        assert all(piece.start_s < s.onset_s and s.end_s < piece.end_s for s in piece.seizures)
    for fold in folds:
        times_s = np.concatenate([piece.times_s for piece in (*fold.train, *fold.test)])
        assert sorted(times_s) == list(track.times_s)


def test_mining_keeps_rare_hard_background():
    rng = np.random.default_rng(0)
    rows = rng.normal(0, 50, (60_000, 4)).astype(np.int16)
    seizure, hard, sample = np.arange(200), np.arange(30_000, 30_010), np.arange(1000)
    rows[seizure] += np.int16([500, 500, 0, 0])
    rows[hard] += np.int16([500, 500, 250, 0])
    is_seizure = np.isin(np.arange(len(rows)), seizure)

    unmined = FloatSvm.fit(
        rows[sample], is_seizure[sample], Scaler.fit(rows[sample]), Settings().svm
    )
    mined, used = mining.fit_with_mining(Labelled(rows, is_seizure), sample, Settings())
    assert np.mean(unmined.scores(rows[hard]) > 0) > 0.5
    assert (mined.scores(rows[hard]) < 0).all()
    assert np.mean(mined.scores(rows[seizure]) > 0) > 0.95
    assert set(hard) <= set(used)


def test_mining_is_bounded_when_every_row_is_hard(monkeypatch):
    monkeypatch.setattr(mining, "ROWS_EACH_ROUND", 50)
    rng = np.random.default_rng(0)
    rows, is_seizure = rng.integers(1000, size=(5000, 4)), rng.random(5000) < 0.5
    _, used = mining.fit_with_mining(Labelled(rows, is_seizure), np.arange(100), Settings())
    assert len(used) == 100 + 50 * mining.ROUNDS
