"""Changes that begin while the default runs. The EEG is synthetic unless a test names its set."""

import functools
import json

import numpy as np
import pytest
from scipy.signal import butter, resample_poly, sosfilt

import ictus
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.recordings.synthetic import synthesise, write_edf
from small_eeg import recording_of, samples, small
from support import shared

RATE_HZ, CHANGE_S, ONSET_S = 256, 300, 700
pytestmark = pytest.mark.filterwarnings("ignore::ictus.IctusWarning")


@functools.cache
def eeg(seizure_s=(ONSET_S, ONSET_S + 40), duration_s=800, seed=9):
    """Its seizure waxes and wanes as real ones do. That of `synthesise` is almost a tone."""
    microvolts = samples(synthesise(duration_s, [], seed))[:4]
    onset, end = (RATE_HZ * at_s for at_s in seizure_s)
    noise = np.random.default_rng(seed).standard_normal(end - onset)
    rhythm = sosfilt(butter(1, (4, 12), "bandpass", fs=RATE_HZ, output="sos"), noise)
    microvolts[1:3, onset:end] += 70 * rhythm / rhythm.std()
    return microvolts


def training():
    return [recording_of(eeg((200, 240), 300, n), [(200, 240)], f"day {n}") for n in (1, 2, 3)]


@functools.cache
def trained(**options):
    return ictus.train(training(), triggers_per_day=100, **options)


def changed(change, microvolts=None, rate_hz=RATE_HZ):
    x = eeg() if microvolts is None else microvolts
    t = np.arange(x.shape[1]) / rate_hz
    return np.where(t < CHANGE_S, x, change(x, t))


def detection(microvolts, **options):
    return ictus.detect(trained(**options), recording_of(microvolts, None, "later"))[0]


def tone(hz, size_uv):
    return lambda x, t: x + size_uv * np.sin(2 * np.pi * hz * t)


def false_alarm_s(found):
    return sum(alarm.duration_s for alarm in found.alarms if alarm.onset_s < ONSET_S)


def finds_the_seizure(found):
    return any(ONSET_S < alarm.onset_s < ONSET_S + 20 for alarm in found.alarms)


# Each tone is smaller than the seizure in its bands. A larger one hides it.
CHANGES = {
    "gain doubles": lambda x, t: 2 * x,
    "gain x 8": lambda x, t: 8 * x,
    "gain x 20": lambda x, t: 20 * x,
    "gain falls": lambda x, t: x / 4,
    "two gains rise": lambda x, t: x * [[1], [4], [3], [1]],
    "gain creeps up": lambda x, t: x * np.interp(t, [CHANGE_S, CHANGE_S + 120], [1, 4]),
    "tone at 5.3 Hz": tone(5.3, 80),
    "tone at 11 Hz": tone(11, 25),
    "tone at 31.25 Hz": tone(31.25, 80),
    "harmonic at 120 Hz": tone(120, 100),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_lasting_change_is_soon_over_and_hides_no_seizure(name):
    found = detection(changed(CHANGES[name]))
    assert false_alarm_s(found) < 90
    assert finds_the_seizure(found)


def test_without_recovery_the_seizure_is_missed():
    found = detection(changed(CHANGES["gain x 8"]), recovery="off")
    assert not finds_the_seizure(found)
    assert not found.rebaselined_s


@pytest.mark.parametrize("gain", [200, 1000])
def test_a_rise_that_no_gain_could_explain_stays_a_fault(gain):
    found = detection(changed(lambda x, t: gain * x))
    assert found.monitored[-1][1] < CHANGE_S + 5


def test_a_tone_that_raises_no_alarm_is_taken_for_the_baseline_too():
    found = detection(changed(tone(11, 80)))
    assert false_alarm_s(found) == 0
    assert CHANGE_S < found.rebaselined_s[0] < CHANGE_S + 40


@pytest.mark.parametrize(("rate_hz", "mains_hz"), [(200, 60), (250, 60), (400, 50), (1000, 50)])
def test_mains_and_its_harmonics_at_other_rates(rate_hz, mains_hz):
    def resampled(microvolts):
        return resample_poly(microvolts, rate_hz, RATE_HZ, axis=1)

    def mains(x, t):
        return x + sum(600 / k**2 * np.sin(2 * np.pi * k * mains_hz * t) for k in (1, 2, 3))

    model = ictus.train(training(), rate=rate_hz)
    later = changed(mains, resampled(eeg()), rate_hz)
    [found] = ictus.detect(model, ictus.from_array(later, rate_hz, model.sampling.channels))
    assert false_alarm_s(found) < 90
    assert finds_the_seizure(found)


@pytest.mark.parametrize("period_s", [5, 7, 13])
def test_single_railed_samples_trigger_nothing(period_s):
    found = detection(changed(lambda x, t: np.where(t % period_s == 0, 8191, x)))
    assert finds_the_seizure(found)
    assert min(found.triggers_s) > ONSET_S


def test_a_seizure_at_another_gain_holds_its_alarm():
    found = detection(changed(lambda x, t: 3 * x, eeg((700, 1300), duration_s=1400)))
    assert all(at_s < ONSET_S for at_s in found.rebaselined_s)
    assert found.alarms[-1].onset_s < 720
    assert found.alarms[-1].duration_s > 570


@pytest.mark.parametrize("seed", range(0, 18, 3))
def test_a_patient_whose_seizures_are_as_steady_as_a_tone_keeps_the_alarm(seed):
    model = ictus.train([small(300, [(200, 240)], seed + n) for n in (1, 2, 3)])
    [found] = ictus.detect(model, small(2000, [(100, 1900)], seed + 100))
    assert not found.rebaselined_s
    assert found.alarms[-1].onset_s + found.alarms[-1].duration_s > 1900 - 120


def test_the_baseline_stays_frozen_for_a_while_after_a_seizure():
    stream, model = ictus.Stream(trained()), trained()
    frames, states = model.sampling.digitise(eeg((200, 300))).T, {}
    for at_s in range(800):
        made = stream.push(frames[at_s * RATE_HZ :][:RATE_HZ])
        states[at_s] = made.alarm, stream._step.baseline.drifts_q10.tolist()
    assert states[220][0]
    assert not states[350][0]
    assert states[220][1] == states[550][1] != states[750][1]


def test_detect_lists_a_new_baseline(cli, tmp_path):
    write_edf(recording_of(changed(tone(5.3, 80)), [], "tone"), edf := tmp_path / "tone.edf")
    trained().save(model := tmp_path / "m.json")
    [recording] = json.loads(cli("detect", model, edf, "--json").out)["recordings"]
    at_s = recording["rebaselined_s"][0]
    assert CHANGE_S < at_s < CHANGE_S + 60
    assert f"new baseline at {at_s:.1f} s" in cli("detect", model, edf).out


def test_a_patient_whose_focal_channels_are_lost_is_not_monitored():
    recordings = open_recordings(shared("chbmit-18ch", "chb12"))
    model = ictus.train(recordings)
    weights, channels = model.background.recovery.loss_weights, model.sampling.channels
    own = recordings[0]
    microvolts = np.hstack(list(model.sampling.microvolts(own, own.stretches[0])))

    def without(lost):
        x = microvolts * ~np.isin(np.arange(len(channels)), lost)[:, None]
        return ictus.detect(model, ictus.from_array(x, RATE_HZ, channels))[0]

    with pytest.warns(ictus.IctusWarning, match="not monitored"):
        found = without(np.argsort(weights)[-4:])
    assert not found.monitored
    assert found.blind_s > 0.9 * own.duration_s
    assert without(np.argsort(weights)[:4]).blind_s == 0


def test_the_preset_of_low_latency_alarms_sooner():
    usual, sooner = (detection(eeg(), **o).alarms for o in ({}, {"preset": "low-latency"}))
    assert ONSET_S < sooner[-1].onset_s < usual[-1].onset_s - 0.5
