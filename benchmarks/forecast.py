"""The forecast detector, at its defaults, on synthetic patients with and without a planted change.

python benchmarks/forecast.py [--seeds 8] [--planted 0 0.1 0.3]
python benchmarks/forecast.py --train-days 4
"""

import argparse
import resource

import numpy as np

import ictus
from synthetic_forecast import FILE_S, GAP_S, SEIZURE_S, SyntheticPatient

FILES, SEIZURES = 30, 5
CHANNELS, RATE_HZ = 4, 128


def onsets_s(seed: int) -> tuple[float, ...]:
    """One in each six hours, anywhere in its third to sixth file."""
    rng = np.random.default_rng([seed, 1])
    files = FILES // SEIZURES * np.arange(SEIZURES) + rng.integers(2, 6, SEIZURES)
    within_s = rng.integers(0, FILE_S - SEIZURE_S, SEIZURES)
    return tuple(map(float, files * (FILE_S + GAP_S) + within_s))


def training_cost(days: int) -> str:
    """Eight channels, with a seizure every six hours."""
    files = 24 * days
    onsets = tuple((FILE_S + GAP_S) * file + 2000.0 for file in range(3, files, 6))
    recordings = SyntheticPatient(0, onsets, 0.3, channels=8, rate_hz=64).recordings(files)
    ictus.train(recordings, detector="forecast", jobs=1)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    cpu_s, peak_mib = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    return f"Training on {files} h of synthetic EEG: {cpu_s:.0f} s of CPU, {peak_mib:.0f} MiB peak"


def row(planted: float, seeds: int) -> str:
    patients = [SyntheticPatient(s, onsets_s(s), planted, CHANNELS, RATE_HZ) for s in range(seeds)]
    recordings = [each for patient in patients for each in patient.recordings(FILES)]
    result = ictus.evaluate(recordings, detector="forecast", jobs=1).to_dict()
    total = result["own_figures"]
    each = [patient["own_figures"]["chance_probability"] for patient in result["patients"]]
    cells = (
        f"{planted:g}",
        "{predicted} of {seizures}".format_map(total),
        "{false_predictions} in {interictal_hours:.0f} h".format_map(total),
        "{false_predictions_per_hour:.2f}".format_map(total),
        "{warning_share:.1%}".format_map(total),
        "{chance_probability:.2g}".format_map(total),
        f"{sum(probability < 0.05 for probability in each)} of {seeds}",
    )
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--planted", type=float, nargs="+", default=[0, 0.1, 0.3])
    parser.add_argument("--train-days", type=int, help="measure time and memory instead")
    arguments = parser.parse_args()
    if arguments.train_days:
        print(training_cost(arguments.train_days))
        raise SystemExit
    print(f"Synthetic EEG: {arguments.seeds} patients of {FILES} h and {SEIZURES} seizures.\n")
    print("| Planted | Predicted | False | An hour | In warning | Chance | Patients at p < 0.05 |")
    print("|---" * 7 + "|")
    for planted in arguments.planted:
        print(row(planted, arguments.seeds), flush=True)
