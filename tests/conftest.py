import os
import warnings

import pytest
from hypothesis import HealthCheck, settings

import ictus
from ictus.cli import main
from ictus_trainer.recordings.synthetic import synthesise, write_edf
from support import CHECKOUT, LITTLE_BACKGROUND, Outcome

# A busy machine must not fail a test, so nothing in hypothesis may depend on the clock.
settings.register_profile(
    "ictus",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("ictus")

os.environ["ICTUS_CACHE"] = str(CHECKOUT / "build" / "test-cache")


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup():
    """Nearly every test trains on minutes of EEG. This holds even where warnings are errors."""
    warnings.filterwarnings("ignore", LITTLE_BACKGROUND, ictus.IctusWarning)


@pytest.fixture(scope="session")
def patient():
    """Three synthetic recordings of two minutes, each with a seizure of 30 s."""
    return [
        synthesise(120, [(onset_s, onset_s + 30)], seed)
        for seed, onset_s in enumerate([40.0, 55.0, 30.0], start=1)
    ]


@pytest.fixture(scope="session")
def patient_folder(patient, tmp_path_factory):
    """`patient` as synthetic_1.edf to synthetic_3.edf, with events files. Do not write here."""
    folder = tmp_path_factory.mktemp("patient")
    for recording in patient:
        write_edf(recording, folder / f"{recording.path.name}.edf")
    return folder


@pytest.fixture(scope="session")
def model_file(patient_folder, tmp_path_factory):
    """The default detector for `patient`. Do not write to it."""
    path = tmp_path_factory.mktemp("model") / "model.json"
    ictus.train(patient_folder, path)
    return path


@pytest.fixture
def cli(capfd):
    """Runs the command line in this process."""

    def run(*words):
        capfd.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(word) for word in words])
        return Outcome(stop.value.code or 0, *capfd.readouterr())

    return run
