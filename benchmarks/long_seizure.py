"""Does a seizure of half an hour hold the alarm, and is the next one found?

Each record of chbmit-2ch is held out in turn and follows a lead-in, as in `disturbances.py`. Its
seizure is played forwards and backwards for 30 minutes. After 3 minutes of background the record
follows as it was. Arguments are keywords of `ictus.train`, as in `recovery=off`.
"""

import sys
import warnings
from collections import Counter

import numpy as np

import ictus
from disturbances import RATE_HZ, held_out
from ictus_trainer.base.schema import Floats
from ictus_trainer.evaluation.disturbances import LEAD_IN_S
from ictus_trainer.learning.scoring import EARLY_S
from peers import markdown_table

LONG_S, LAST_S, PAUSE_S = 1800, 120, 180
LOOPED_S = {"Its first 20 s": 20, "All of it": LONG_S}


def trial(
    model: ictus.Model, x: Floats, onset_s: float, end_s: float, looped_s: int
) -> Counter[str]:
    before = x[:, : round(onset_s * RATE_HZ)]
    part = x[:, before.shape[1] : round(end_s * RATE_HZ)][:, : looped_s * RATE_HZ]
    long = np.pad(part, [(0, 0), (0, LONG_S * RATE_HZ - part.shape[1])], "symmetric")
    after = x[:, (LEAD_IN_S - PAUSE_S) * RATE_HZ :]
    joined = np.hstack([before, long, after - after[:, :1] + long[:, -1:]])
    [found] = ictus.detect(model, ictus.from_array(joined, RATE_HZ, model.sampling.channels))

    last_s = onset_s + LONG_S - np.arange(LAST_S)
    is_on = np.zeros(LAST_S, bool)
    for alarm in found.alarms:
        is_on |= (alarm.onset_s <= last_s) & (last_s < alarm.onset_s + alarm.duration_s)
    later_s = onset_s + LONG_S + PAUSE_S - LEAD_IN_S
    starts_s = [alarm.onset_s - later_s for alarm in found.alarms]
    return Counter(
        {
            "Trials": 1,
            "On in the last 2 min": int(is_on.any()),
            "For most of them": int(is_on.mean() > 0.5),
            "Taken for a baseline": int(any(t > onset_s for t in found.rebaselined_s)),
            "The next is found": int(any(onset_s - EARLY_S <= t <= end_s for t in starts_s)),
        }
    )


def main() -> None:
    warnings.simplefilter("ignore", ictus.IctusWarning)
    counts: dict[str, Counter[str]] = {name: Counter() for name in LOOPED_S}
    for model, x, seizures in held_out(**dict(word.split("=") for word in sys.argv[1:])):
        for name, looped_s in LOOPED_S.items():
            counts[name].update(trial(model, x, *seizures[0], looped_s))
    rows = [[name, *map(str, own.values())] for name, own in counts.items()]
    print(markdown_table(["Looped", *counts[name]], rows))


if __name__ == "__main__":
    main()
