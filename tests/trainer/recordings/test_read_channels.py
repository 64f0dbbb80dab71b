"""Channels by name, derived ones, other rates, and warnings about levels."""

import shutil

import numpy as np
import pytest

import ictus
from ictus import IctusError, IctusWarning
from ictus_trainer.features import sampling as sampling_module
from ictus_trainer.features.sampling import Sampling
from ictus_trainer.recordings.channels.montage import DOUBLE_BANANA
from ictus_trainer.settings import Settings
from small_eeg import QUICK, recording_of, samples, small
from support import shared

pytestmark = pytest.mark.filterwarnings("error")


def steady(levels_uv):
    """A recording from (label, level) pairs."""
    labels, levels = zip(*levels_uv, strict=True)
    return ictus.from_array(np.outer(levels, np.ones(256)), 256, labels)


def delivered(recording, **settings):
    sampling = Sampling.choose([recording], Settings().but(**settings).input)
    return np.hstack(list(sampling.microvolts(recording, recording.stretches[0])))


@pytest.mark.parametrize(
    ("label", "name"),
    [
        *((label, "FP1") for label in ["EEG Fp1-REF", "fp1-le", "Fp1.", "FP1", "Fp1-Avg"]),
        *zip(["T3", "T4", "EEG T5-Ref", "t6", "T7"], ["T7", "T8", "P7", "P8", "T3"], strict=True),
        ("01", "O1"),
        ("EEG T3-T5", "t7-p7"),
    ],
)
def test_one_electrode_has_many_names(label, name):
    assert delivered(steady([("Cz", 1), (label, 2), ("Pz", 3)]), channels=(name,))[0, 0] == 2


@pytest.mark.parametrize(
    "levels_uv",
    [
        [("P3", 2), ("C3", 9)],
        [("EEG C3-REF", 9), ("EEG P3-REF", 2)],
        [("C3-CS2", 9), ("P3-CS2", 2)],
        [("P3-C3", -7)],
        [("C3-CZ", 3), ("P3-PZ", 1), ("CZ-PZ", 5)],
    ],
)
def test_a_bipolar_channel_is_derived(levels_uv):
    assert delivered(steady(levels_uv), channels=("C3-P3",))[0, 0] == 7


def test_different_references_are_not_subtracted():
    with pytest.raises(IctusError, match=r"no channel C3-P3, and no C3 and P3 .*--channels"):
        delivered(steady([("C3-A1", 9), ("P3-A2", 2)]), channels=("C3-P3",))


def test_dummies_and_other_signals_are_left_out_by_name():
    recording = steady((label, 1) for label in ["C3", "-", "ECG", ".", "VNS", "C4", "EOG L", "C4"])
    with pytest.warns(IctusWarning) as told:
        assert Sampling.choose([recording], Settings().input).channels == ("C3", "C4")
    assert [str(each.message).partition(". Choose")[0] for each in told] == [
        "Left out because it is a dummy: -, .",
        "Left out because it is not EEG: ECG, VNS, EOG L",
    ]
    assert delivered(recording, channels=("ECG",))[0, 0] == 1


def test_two_signals_of_one_name():
    recording = steady([("C3", 1), ("C3", 2)])
    with pytest.warns(IctusWarning, match="2 different channels named C3"):
        Sampling.choose([recording], Settings().input).check([recording])
    names = [each["name"] for each in ictus.inspect(recording)["recordings"][0]["channels"]]
    assert names == ["C3", "C3#2"]
    assert delivered(recording, channels=tuple(names))[:, 0].tolist() == [1, 2]


def test_intracranial_names_stay_as_they_are():
    labels = ("LA-1", "LA-2", "B'3", "RHip1-2", "T1", "T2", "T3", "T7", "HR1", "Grid 12", "LOC2")
    recording = steady(zip(labels, range(11), strict=True))
    assert Sampling.choose([recording], Settings().input).channels == labels
    assert delivered(recording, channels=("T3", "T7", "T7-T1"))[:, 0].tolist() == [6, 7, 3]


def test_three_montages_of_one_patient_train_together(tmp_path):
    for number in (23, 27, 28):
        shutil.copy(shared("formats", "montages", f"chb12_{number}.edf"), tmp_path)
    # These times only give both classes to learn from. The excerpts come without any.
    rows = "".join(f"chb12_{number}.edf,10,25\n" for number in (23, 27, 28))
    (tmp_path / "seizures.csv").write_text(f"file,start,end\n{rows}")
    with pytest.warns(IctusWarning, match="Left out"):
        model = ictus.train(tmp_path, jobs=1)
    assert sorted(model.sampling.channels) == sorted(DOUBLE_BANANA)
    assert (model.training.recordings, model.training.seizures) == (3, 3)


@pytest.mark.parametrize("own_hz", [173.61, 250, 512, 2048])
def test_resampling_keeps_time_and_level_in_any_pieces(own_hz, monkeypatch):
    def wave(rate_hz):
        return 500 + 100 * np.sin(2 * np.pi * 7 * np.arange(int(4 * rate_hz)) / rate_hz)

    recording = ictus.from_array(wave(own_hz), own_hz)
    whole = delivered(recording, rate=256)[0]
    assert whole[20:1000] == pytest.approx(wave(256)[20:1000], abs=0.5)
    monkeypatch.setattr(sampling_module, "PIECE_SAMPLES", 700)
    assert delivered(recording, rate=256)[0] == pytest.approx(whole, abs=1e-9)


def test_resampling_does_not_alias():
    hum = 100 * np.sin(2 * np.pi * 250 * np.arange(4096) / 1024)
    assert np.abs(delivered(ictus.from_array(hum, 1024), rate=256)[0, 20:-20]).max() < 0.5


@pytest.fixture(scope="module")
def trained():
    recording = small(60, [(30, 50)], 1)
    return ictus.train(recording, uv_per_count=1, **QUICK), samples(recording)


def test_another_rate_and_order_give_a_notice_and_the_same_alarm(trained):
    model, microvolts = trained
    faster = ictus.from_array(
        microvolts[::-1].repeat(2, axis=1), 512, model.sampling.channels[::-1]
    )
    with pytest.warns(IctusWarning, match="^array: resampled from 512 to 256 Hz"):
        own, other = ictus.detect(model, [recording_of(microvolts, None, "own"), faster])
    assert other.alarms[0].onset_s == pytest.approx(own.alarms[0].onset_s, abs=1)


@pytest.mark.parametrize(
    ("factor", "cause"),
    [(1000, "clips at"), (100, "is far larger"), (1e-3, "is far smaller")],
)
def test_a_wrong_scale_gives_a_warning(trained, factor, cause):
    model, microvolts = trained
    with pytest.warns(IctusWarning, match=f"^odd: {cause}"), warns_of_blindness():
        ictus.detect(model, recording_of(factor * microvolts, None, "odd"))


def test_an_offset_that_clips_can_be_removed(trained):
    model, microvolts = trained
    shifted = recording_of(microvolts + 50_000, None, "dc")
    with pytest.warns(IctusWarning, match="clips at .*--offset remove"), warns_of_blindness():
        ictus.detect(model, shifted)
    with pytest.warns(IctusWarning, match="which the generated C does not do"):
        assert ictus.detect(model, shifted, offset="remove")[0].alarms


def warns_of_blindness():
    return pytest.warns(IctusWarning, match="not monitored for 100%")
