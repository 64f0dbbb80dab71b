"""What each step of the default detector is worth: the same trials with one step switched off.

Besides the held-out seizures of `disturbances.py`, each 18-channel case's model meets a sixth of
two groups of other people. Their first 40 s make the lead-in, and are not scored.
"""

import warnings

import numpy as np

import ictus
from disturbances import PIECE_S, disturbed, led_in, microvolts, scored
from excerpts import DATA, patients
from ictus_trainer.evaluation.disturbances import LEAD_IN_S, Outcome
from ictus_trainer.recordings.channels.montage import DOUBLE_BANANA
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.settings import PLAIN
from peers import markdown_table

DISTURBANCES = {
    "Undisturbed": "None",
    "Gain / 5": "A fifth of the gain",
    "Hum": "2 mV at 49.8 Hz",
    "Pops": "A pop of 1 mV every 13 s",
}
ROWS = {
    "Default": {},
    **{f"`--{step.replace('_', '-')} off`": {step: "off"} for step in PLAIN},
    "All off": PLAIN,
}


def among_strangers(group: str, **options: str) -> Outcome:
    people, rng = open_recordings(DATA / group), np.random.default_rng(0)
    electrodes = {channel.label.upper() for channel in people[0].channels}
    channels = [name for name in DOUBLE_BANANA if set(name.split("-")) <= electrodes]
    tallies = []
    for number, patient in enumerate(patients("chbmit-18ch")):
        model = ictus.train(patient, channels=channels, **options)
        for person in people[number % 6 :: 6]:
            own = microvolts(model, person)
            own -= np.median(own, axis=1, keepdims=True)
            x = led_in(own, [own], round(model.sampling.rate_hz), rng)
            tallies.append(scored(model, x, [], LEAD_IN_S + 2 * PIECE_S))
    return Outcome.pooled(tallies)


def main() -> None:
    warnings.simplefilter("ignore", ictus.IctusWarning)
    rows = []
    for name, options in ROWS.items():
        seizures = disturbed(DISTURBANCES.values(), **options)
        others = [among_strangers(group, **options) for group in ("children", "headset")]
        rows.append(
            [
                name,
                f"{np.median(seizures['None'].found_s):.1f} s",
                *(f"{len(each.found_s)}, {each.false_alarms}" for each in seizures.values()),
                *(f"{t.false_alarms} in {t.background_hours:.1f} h" for t in others),
            ]
        )
    print(markdown_table(["Setting", "Latency", *DISTURBANCES, "Children", "Headset"], rows))


if __name__ == "__main__":
    main()
