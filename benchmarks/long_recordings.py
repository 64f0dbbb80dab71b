"""Time and memory of `ictus train` on a synthetic day, beside a plain script on the same files.

The model is then run on a second synthetic day. That says nothing about real EEG.
"""

import argparse
import os
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from peers import markdown_table
from synthetic_days import regained_days, synthetic_day


@dataclass(frozen=True)
class Usage:
    wall_s: float
    cpu_s: float
    peak_mb: float

    def row(self, name: str, unit: "Usage") -> list[str]:
        figures = f"{self.wall_s:.1f}", f"{self.cpu_s:.1f}", f"{self.peak_mb:,.0f}"
        return [name, *figures, f"{self.wall_s / unit.wall_s:.2f}"]


def measure(folder: Path, *arguments: str | Path) -> Usage:
    """Runs Python on `folder`, which is read first so that no run pays for a colder cache."""
    for path in folder.iterdir():
        path.read_bytes()
    command = [sys.executable, *map(str, arguments), str(folder)]
    start_s = time.perf_counter()
    child = os.posix_spawn(
        command[0], command, os.environ, file_actions=[(os.POSIX_SPAWN_DUP2, 2, 1)]
    )
    _, status, usage = os.wait4(child, 0)
    if status:
        sys.exit(f"{' '.join(command)} failed.")
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Usage(time.perf_counter() - start_s, usage.ru_utime + usage.ru_stime, peak_bytes / 1e6)


def held_out(model_file: Path, day: Path) -> str:
    from ictus_trainer.base.parallel import workers
    from ictus_trainer.evaluation.cross_validation import run_on
    from ictus_trainer.learning.examples import Examples
    from ictus_trainer.learning.scoring import Tally
    from ictus_trainer.model.loading import load_model
    from ictus_trainer.recordings.opening import open_recordings

    model = load_model(model_file)
    with workers():
        examples = Examples.compute(open_recordings(day), model.sampling, model.detector.front_end)
    return (
        "{found} of {seizures} seizures found, with a mean latency of {latency_mean_s} s; "
        "{false_alarms} false alarms in {background_hours:.1f} h of background "
        "(95% interval {false_alarms_per_day_interval[0]} to {false_alarms_per_day_interval[1]} "
        "a day)"
    ).format_map(Tally.of(run_on(model, examples)).to_dict())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--ten-times",
        action="store_true",
        help="also train on 240 h: ten copies of the day with other gains (8 GB more in build/)",
    )
    ten_times = parser.parse_args().ten_times

    # A child's peak memory starts from its parent's, so the data is made in other processes.
    with ProcessPoolExecutor(2) as pool:
        day, other_day = pool.map(synthetic_day, (1, 2))
        ten_days = pool.submit(regained_days, day, 10).result() if ten_times else None

    with tempfile.TemporaryDirectory() as scratch:
        train = "-m", "ictus", "train", "--output"
        models = {"24 h": Path(scratch, "day.json")}
        ours = measure(day, *train, models["24 h"])
        plain = measure(day, Path(__file__).with_name("plain_script.py"))
        rows = [
            ours.row("`ictus train`, 24 h", ours),
            plain.row("PyWavelets and scikit-learn, 24 h", ours),
        ]
        if ten_days:
            models["240 h"] = Path(scratch, "ten_days.json")
            rows.append(
                measure(ten_days, *train, models["240 h"]).row("`ictus train`, 240 h", ours)
            )
        print(markdown_table(["Synthetic EEG", "Wall s", "CPU s", "Peak MB", "Wall ratio"], rows))
        print(f"\nCores: {os.cpu_count()}.")
        for length, model in models.items():
            print(f"Trained on {length}, on another synthetic day: {held_out(model, other_day)}.")


if __name__ == "__main__":
    main()
