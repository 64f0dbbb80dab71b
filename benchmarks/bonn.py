"""The Bonn experiment of James, Xie and Eslambolchilar, on the integer filter bank and forest."""

import numpy as np

from excerpts import DATA
from ictus_trainer.base.schema import Ints
from ictus_trainer.classifiers.forest import Forest, grow_forest
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.features.band_energies import BandEnergies
from ictus_trainer.features.log2 import log2_q8
from ictus_trainer.learning.examples import Labelled
from peers import markdown_table

RATE_HZ, REPEATS = 173.61, 25
COUNTS_PER_STEP = 8
"""The files hold 12-bit counts, so this cannot clip."""
TASKS = {
    "Seizure (S) against between seizures (N, F)": ("S", "NF"),
    "Seizure (S) against healthy (Z, O)": ("S", "ZO"),
    "Between seizures (N, F) against healthy (Z, O)": ("NF", "ZO"),
}
SETTINGS = {"detector": "forest", "trees": 120, "feature_ratio": 0.6, "high_hz": 22, "low_hz": 0.7}


def features_of(name: str, bank: BandEnergies) -> Ints:
    """For each file and band: the median, deviation, and 10th and 90th percentiles of |d|."""
    files = sorted(path for path in (DATA / "bonn" / name).iterdir())
    counts = (COUNTS_PER_STEP * np.array([np.loadtxt(file) for file in files])).astype(np.int16)
    (bands,) = bank.magnitudes([counts])
    statistics = [
        statistic
        for band in (band.reshape(len(files), -1) for band in bands)
        for statistic in (band.std(axis=1), *np.percentile(band, [10, 50, 90], axis=1))
    ]
    return log2_q8(np.rint(statistics).astype(np.int64).T + 1)


def rates(sets: dict[str, Ints], positive: str, negative: str, seed: int) -> list[list[float]]:
    """Sensitivity and specificity, for each half of every set against the other half."""
    rng, names = np.random.default_rng(seed), positive + negative
    rows = np.concatenate([sets[name] for name in names])
    is_positive = np.concatenate([np.full(len(sets[name]), name in positive) for name in names])
    half = np.concatenate([rng.permutation(len(sets[name])) % 2 == 0 for name in names])
    settings, results = resolve_settings({**SETTINGS, "seed": seed}), []
    for train in (half, ~half):
        forest = Forest.of(grow_forest(Labelled(rows[train, None], is_positive[train]), settings))
        is_right = (2 * forest.scores(rows) > settings.forest.trees) == is_positive
        results.append([is_right[~train & each].mean() for each in (is_positive, ~is_positive)])
    return results


def main() -> None:
    bank = BandEnergies.design(resolve_settings(SETTINGS), RATE_HZ)
    sets, rows = {name: features_of(name, bank) for name in "ZONFS"}, []
    for task, classes in TASKS.items():
        each = 100 * np.concatenate([rates(sets, *classes, seed) for seed in range(REPEATS)])
        spreads = zip(each.mean(axis=0), each.std(axis=0), strict=True)
        rows.append([task, *(f"{mean:.1f}% ± {deviation:.1f}" for mean, deviation in spreads)])
    print(markdown_table(["Task", "Sensitivity", "Specificity"], rows))
    print(f"\nBands: {', '.join(bank.feature_names(RATE_HZ))}. {2 * REPEATS} halves.")


if __name__ == "__main__":
    main()
