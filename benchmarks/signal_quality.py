"""How much real EEG the floors call empty, beyond what the older limits already call flat.

Each recording gets the floors that training on it would give. Those are lower for a faint channel.
The last column has the full floors, as when a model meets somebody else.
"""

import warnings

import numpy as np

import ictus
from excerpts import DATA
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.features.log2 import LOG2_MAX, LOG2_ONE
from ictus_trainer.learning.examples import Examples
from ictus_trainer.learning.preprocessing import FLAT_OCTAVES, floors_for
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.runtime.quality import HoldOff, Limits
from ictus_trainer.training.fitting import prepare_examples
from peers import markdown_table

SETS = "chbmit-18ch chbmit-2ch siena helsinki no-seizures children headset ambulatory"
SETTLE = 5


def newly_faulty(examples: Examples, is_own: bool) -> np.ndarray:
    """For each decision and channel, once the filters have settled."""
    features = np.concatenate([track.features[SETTLE:] for track in examples.tracks])
    medians = np.median(features, axis=0).astype(np.int64)
    floors = floors_for(examples, medians if is_own else 0 * medians + LOG2_MAX)
    middle = features.shape[-1] // 2
    is_flat = features[..., middle] < np.maximum(medians[:, middle] - FLAT_OCTAVES * LOG2_ONE, 1)
    is_empty = Limits(settle=SETTLE, floors=floors).has_no_eeg(features) | is_flat
    return HoldOff(SETTLE).faults(is_empty) & ~HoldOff(SETTLE).faults(is_flat)


def main() -> None:
    warnings.simplefilter("ignore", ictus.IctusWarning)
    settings, rows = resolve_settings({}), []
    for name in SETS.split():
        recordings = open_recordings(DATA / name, with_seizures=False)
        each = [prepare_examples([recording], settings, False) for recording in recordings]
        each = [one for one in each if len(one.tracks[0].features) > SETTLE]
        own, full = ([newly_faulty(one, is_own) for one in each] for is_own in (True, False))
        worst = max(range(len(each)), key=lambda place: own[place].sum())
        shares = (np.concatenate([a.ravel() for a in flags]).mean() for flags in (own, full))
        most = f"{each[worst].recordings[0].path.stem}: {own[worst].sum()}"
        rows.append([name, f"{next(shares):.3%}", most, f"{next(shares):.3%}"])
    print(markdown_table(["Set", "Newly faulty", "Most decisions", "With full floors"], rows))


if __name__ == "__main__":
    main()
