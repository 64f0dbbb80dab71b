"""Synthetic recordings of four channels, which train in a fraction of a second."""

from ictus_trainer.recordings.formats.arrays import from_array
from ictus_trainer.recordings.synthetic import CHANNELS, RATE_HZ, synthesise, write_edf

QUICK = {"kernel": "linear"}


def small(duration_s, seizures, seed):
    microvolts = samples(synthesise(duration_s, seizures, seed))[:4]
    return recording_of(microvolts, seizures, f"small_{seed}")


def recording_of(microvolts, seizures, name):
    return from_array(microvolts, RATE_HZ, CHANNELS[:4], seizures, name)


def samples(recording):
    return recording.source.samples.copy()


def write_small(folder, *names):
    """A file of a minute for each name, with a seizure from 30 to 50 s."""
    for seed, name in enumerate(names):
        write_edf(small(60, [(30, 50)], seed), folder / f"{name}.edf")
    return folder
