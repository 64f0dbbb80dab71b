"""What a model of the Helsinki infants makes of EEG without neonatal seizures, and at what cost."""

import time
import warnings

import numpy as np
from scipy.signal import lfilter

import ictus
from excerpts import DATA

RATE_HZ, CORNER_HZ, SIGMA_UV = 256, 0.5, 30


def brown_hour(channels: tuple[str, ...]) -> ictus.Recording:
    pole = np.exp(-2 * np.pi * CORNER_HZ / RATE_HZ)
    white = np.random.default_rng(0).standard_normal((len(channels), 3600 * RATE_HZ))
    microvolts = lfilter([SIGMA_UV * np.sqrt(1 - pole**2)], [1, -pole], white)
    return ictus.from_array(microvolts, RATE_HZ, channels)


def main() -> None:
    warnings.filterwarnings("ignore", ".*resampled", ictus.IctusWarning)
    model = ictus.train(DATA / "helsinki", detector="neonatal")
    adults = ictus.detect(model, DATA / "no-seizures")
    alarmed = sum(bool(found.alarms) for found in adults)
    print(f"Healthy adults: an alarm in {alarmed} of {len(adults)} recordings.")
    noise, start_s = brown_hour(model.sampling.channels), time.process_time()
    [found] = ictus.detect(model, noise)
    cpu_s = time.process_time() - start_s
    print(f"An hour of synthetic brown noise: {len(found.alarms)} alarms, {cpu_s:.0f} s of CPU.")


if __name__ == "__main__":
    main()
