"""Real seizures after the gain, the hum, the contact or the seizure's own size has changed.

Each record of chbmit-2ch is held out in turn, and follows a lead-in of its patient's training
background, joined from pieces. The change starts at the first sample, or halfway through the
lead-in. Every alarm counts. Arguments are keywords of `ictus.train`, as in `evidence=off`.
"""

import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

import ictus
from excerpts import folds, patients
from ictus_trainer.base.schema import Floats
from ictus_trainer.evaluation.disturbances import LEAD_IN_S, Outcome
from ictus_trainer.learning.scoring import ScoredTrack
from ictus_trainer.recordings.opening import open_recordings
from peers import markdown_table

RATE_HZ, PIECE_S = 250, 20
Change = Callable[[Floats, Floats, Floats], Floats]
"""Takes microvolts, their times, and 1 where there is a seizure."""


def hum(microvolts: float, hz: float) -> Change:
    return lambda x, t, _: x + microvolts * np.sin(2 * np.pi * hz * t)


def rail(length_s: float, period_s: float) -> Change:
    return lambda x, t, _: np.where(t % period_s < length_s, -8192, x)


def pops(microvolts: float, period_s: float) -> Change:
    return lambda x, t, _: x + np.outer([0, microvolts], np.exp(-3 * (t % period_s)))


CHANGES: dict[str, Change] = {
    "None": lambda x, t, ictal: x,
    "A fifth of the gain": lambda x, t, ictal: x / 5,
    "Five times the gain": lambda x, t, ictal: x * 5,
    "One channel's gain tripled": lambda x, t, ictal: x * [[3], [1]],
    "A gain that triples in 5 min": lambda x, t, ictal: x * np.interp(t, [600, 900], [1, 3]),
    "Seizures twice as large": lambda x, t, ictal: x * (1 + ictal),
    "Seizures five times as large": lambda x, t, ictal: x * (1 + 4 * ictal),
    "2 mV at 49.8 Hz": hum(2000, 49.8),
    "2 mV at 60.2 Hz": hum(2000, 60.2),
    "100 uV at 100 Hz": hum(100, 100),
    "60 uV at 11 Hz": hum(60, 11),
    "300 uV at 11 Hz": hum(300, 11),
    "One sample at the rail every 17 s": rail(0.004, 17),
    "2 s at the rail every 47 s": rail(2, 47),
    "A pop of 0.3 mV every 13 s": pops(300, 13),
    "A pop of 1 mV every 13 s": pops(1000, 13),
    "A pop of 8 mV every 13 s": pops(8000, 13),
    "One channel lost": lambda x, t, ictal: x * [[1], [0]],
}


def microvolts(model: ictus.Model, recording: ictus.Recording) -> Floats:
    return np.hstack(list(model.sampling.microvolts(recording, recording.stretches[0])))


def led_in(own: Floats, background: list[Floats], rate_hz: int, rng: np.random.Generator) -> Floats:
    """Each piece is followed by its mirror image, and levelled, so that no joint is a step."""
    pieces = []
    for place in rng.integers(len(background), size=LEAD_IN_S // (2 * PIECE_S)):
        piece = background[place][:, rng.integers(PIECE_S * rate_hz) :][:, : PIECE_S * rate_hz]
        pieces += [piece - piece[:, :1], piece[:, ::-1] - piece[:, :1]]
    return np.hstack([np.hstack(pieces) + own[:, :1], own])


def scored(
    model: ictus.Model, x: Floats, seizures: list[tuple[float, float]], since_s: float = 0
) -> Outcome:
    """An alarm that is still on at `since_s` counts as a false one."""
    eeg = ictus.from_array(x, model.sampling.rate_hz, model.sampling.channels, seizures)
    [found] = ictus.detect(model, eeg)
    late = [a for a in found.alarms if a.onset_s + a.duration_s > since_s]
    alarms = [replace(a, onset_s=max(a.onset_s, since_s)) for a in late]
    monitored = [(max(a, since_s), b) for a, b in found.monitored if b > since_s]
    place = eeg, since_s, eeg.duration_s, eeg.seizures, alarms
    return Outcome.of_run(ScoredTrack(*place, found.times_s, found.scores, None, monitored))


def held_out(**options: str) -> Iterator[tuple[ictus.Model, Floats, list[tuple[float, float]]]]:
    """For each record: a model of the others, its microvolts after a lead-in, and its seizures."""
    rng = np.random.default_rng(0)
    for train, test in (fold for each in patients("chbmit-2ch") for fold in folds(each)):
        model = ictus.train(training := open_recordings(train), **options)
        background = [microvolts(model, each) for each in training]
        for recording in open_recordings(test):
            x = led_in(microvolts(model, recording), background, RATE_HZ, rng)
            marked = recording.seizures or ()
            yield model, x, [(s.onset_s + LEAD_IN_S, s.end_s + LEAD_IN_S) for s in marked]


def disturbed(names: Iterable[str], start_s: float = 0, **options: str) -> dict[str, Outcome]:
    tallies = {name: [] for name in names}
    for model, x, seizures in held_out(**options):
        times_s = np.arange(x.shape[1]) / RATE_HZ
        ictal = sum(np.interp(times_s, [a, a + 1, b - 1, b], [0, 1, 1, 0]) for a, b in seizures)
        for name, own in tallies.items():
            changed = np.where(times_s < start_s, x, CHANGES[name](x, times_s, ictal))
            own.append(scored(model, changed, seizures))
    return {name: Outcome.pooled(each) for name, each in tallies.items()}


def main() -> None:
    warnings.simplefilter("ignore", ictus.IctusWarning)
    headings = ["Found", "Median latency", "False alarms", "In false alarm, a run"]
    for start_s in (0, LEAD_IN_S // 2):
        outcomes = disturbed(CHANGES, start_s, **dict(word.split("=") for word in sys.argv[1:]))
        rows = [
            [
                name,
                f"{len(each.found_s)} of {len(each.latencies_s)}",
                f"{np.median(each.found_s or [np.inf]):.1f} s",
                f"{each.false_alarms} in {each.background_hours:.1f} h",
                f"{each.false_alarm_s / each.runs:.0f} s",
            ]
            for name, each in outcomes.items()
        ]
        print(markdown_table([f"Disturbance from {start_s} s", *headings], rows), end="\n\n")


if __name__ == "__main__":
    main()
