"""Arrays, and a stand-in that has what ictus uses of MNE's Raw."""

from types import SimpleNamespace

import numpy as np
import pytest

import ictus
from ictus import IctusError, IctusWarning
from small_eeg import QUICK, samples, small


class Raw:
    def __init__(self, volts, names, kinds, bads=(), first_time=0.0):
        self._volts, self._kinds = volts, kinds
        self.ch_names, self.n_times, self.first_time = names, volts.shape[1], first_time
        self.info, self.filenames = {"sfreq": 256.0, "bads": list(bads)}, (None,)
        self.annotations = SimpleNamespace(
            onset=first_time + np.array([5.0, 30.0]),
            duration=np.array([0.0, 20.0]),
            description=np.array(["eyes open", "Seizure"]),
        )

    def get_data(self, picks=None, start=0, stop=None):
        return self._volts[picks, start:stop]

    def get_channel_types(self):
        return self._kinds


def test_a_cropped_raw_trains_as_its_microvolts_do():
    recording = small(60, [(30, 50)], 1)
    volts = samples(recording)[[0, 1, 2, 3, 0, 1]] / 1e6
    names = [*(channel.label for channel in recording.channels), "X1", "C3-P3"]
    raw = Raw(volts, names, [*["eeg"] * 4, "stim", "eeg"], bads=["C3-P3"], first_time=100.0)
    with pytest.warns(IctusWarning, match="Left out because it is (stim: X1|marked bad: C3-P3)"):
        assert ictus.train(raw, **QUICK) == ictus.train(recording, **QUICK)
    assert ictus.inspect(raw)["recordings"][0]["seizures"] == [[30, 50]]


def test_a_bare_array_takes_the_options_of_a_file():
    array = np.array([[1.0, 2, 3, 4]])
    [found] = ictus.inspect(array, rate=100, unit="mV", columns="Cz")["recordings"]
    assert [found["channels"][0][key] for key in ("name", "min_uv", "max_uv")] == ["CZ", 1e3, 4e3]
    assert (found["duration_s"], found["annotated"]) == (0.04, False)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((np.zeros((2, 9)), 256, ["C3"]), "does not fit its channels"),
        ((np.zeros((5000, 2)), 256), r"Pass it as \(channels, time\)"),
        (([[1, 2], [3]], 256), "differ in length"),
        ((np.zeros((1, 9), complex), 256), "real numbers"),
        ((np.zeros((1, 9)), 0), "sample rate"),
        ((np.zeros((1, 0)), 256), "no sample"),
        ((np.zeros((1, 999)), 256, None, (1, 2)), "give its seizures as"),
        ((np.zeros((1, 999)), 256, None, [(2, 1)]), "does not end after its start"),
    ],
)
def test_a_bad_array_is_named(arguments, cause):
    with pytest.raises(IctusError, match=f"^array: .*{cause}"):
        ictus.from_array(*arguments)
