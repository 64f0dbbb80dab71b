"""Recovery: each comparison from both sides and at equality, and then changes that take time."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ictus_sim.verify.checks.calls import ALWAYS, NEVER
from ictus_sim.verify.script import Script, Subject
from ictus_trainer.base.schema import INT16_MAX, INT32_MAX, Bools, Ints
from ictus_trainer.features.log2 import LOG2_MAX
from ictus_trainer.model.stream import Decision
from ictus_trainer.runtime.recovery import (
    FAR_BELOW_Q8,
    FATAL_LOSS,
    HIDDEN_Q8,
    MOST_GAIN_Q8,
    MOST_JITTER,
    MOST_PENALTY_STEPS,
    RISEN_Q8,
    START_JITTER,
    STEADY,
    TONE_ENOUGH,
    TONE_MOST,
    TONE_RISE,
    TRANSIENT_END_Q8,
    TRANSIENT_FALL_Q8,
    UNCHANGED_Q8,
    UNEVEN_Q8,
)

MOST_DECISIONS = 100


def scripts(subject: Subject) -> Iterator[Script]:
    if (background := subject.model.background) and background.recovery:
        yield at_limits(Script("recovery at its limits", subject))
        yield lasting_changes(Script("changes that last", subject))


class Cases:
    """Each call sets all that recovery remembers, decides once, and compares all of it."""

    def __init__(self, script: Script) -> None:
        background = script.stream.model.background
        assert background and background.recovery
        self.script, self.background, self.recovery = script, background, background.recovery
        self.trained, self.rule = background.usual, script.stream.model.alarm
        self.channels, self.bands = np.ogrid[: len(self.trained), : self.trained.shape[1]]

    def __call__(
        self,
        threshold: int = NEVER,
        above_q8: Ints | Bools | int = 0,
        recent_q8: Ints | Bools | int = 0,
        steadiness: Ints | Bools | int = 0,
        **memory: Any,
    ) -> Decision:
        """The two running means are those that it ends with, and the rest those it starts with."""
        above_q8 = 0 * self.trained + above_q8
        drifts_q8 = memory.setdefault("drifts_q10", -4 * above_q8) >> 2
        features = np.clip(self.trained + drifts_q8 + above_q8, 0, LOG2_MAX)
        highest = np.argmax(0 * above_q8 + recent_q8 + drifts_q8, axis=1)
        memory.setdefault("last", features[self.channels[:, 0], highest])
        memory.setdefault("last_peak_q8", above_q8.min())  # so that there is no transient
        memory["steadiness"] = self._mean_before(steadiness, START_JITTER)
        self.script.set_threshold(threshold)
        self.script.set_memory(recent_q8=self._mean_before(recent_q8, above_q8), **memory)
        made = self.script.decide(features)
        self.script.show_memory()
        return made

    def in_alarm(self, **values: Any) -> Decision:
        return self(ALWAYS, **{"hold_left": 1, "positives": 1} | values)

    def _mean_before(self, after: Ints | Bools | int, value: Ints | Bools | int) -> Ints:
        size = 1 << self.recovery.smoothing_bits
        return np.asarray(after - (np.subtract(value, after) + size // 2) // (size - 1))


def at_limits(script: Script) -> Script:
    case = Cases(script)
    _pauses(case)
    for part in (_tracking, _hidden, _losses, _transients, _penalties, _votes, _credit, _taken):
        part(case)
    _extremes(case)
    return script


def _pauses(case: Cases) -> None:
    """Before a freeze is allowed, and after. The saved bytes show what is left of it."""
    for quiet in (1, case.background.calm):
        case.script.set_threshold(NEVER)
        case.script.decide(case.trained, 0, quiet)
        for pause_left in (2, 1, 0):
            tone: dict[str, Any] = {"tone": TONE_MOST, "steadiness": STEADY + 1}
            case(pause_left=pause_left, above_q8=9, recent_q8=UNCHANGED_Q8 + 9, **tone)
            case.script.save()


def _tracking(case: Cases) -> None:
    script, half = case.script, 1 << case.recovery.smoothing_bits - 1
    for band, gain in enumerate(case.recovery.jitter_gains.tolist()):
        is_band, at_cap = case.bands == band, min(16 * MOST_JITTER // max(gain, 1), LOG2_MAX)
        for change, short in itertools.product((-at_cap // 2, at_cap + 9), (0, 1)):
            # The mean rounds up, or just not, so a jitter that is wrong by one shows.
            before = START_JITTER - min(abs(change) * gain >> 4, MOST_JITTER) - half + short
            last = case.trained[:, band] + change
            script.set_memory(recent_q8=9 * is_band, steadiness=before, last=last)
            script.decide(case.trained)
            script.show_memory()
        case(recent_q8=case.bands >= band, last=0)  # a tie
        case(recent_q8=is_band, drifts_q10=4 * (case.bands != band), last=0)
        case(above_q8=-9, recent_q8=FAR_BELOW_Q8 - is_band)
    case(above_q8=9, recent_q8=FAR_BELOW_Q8 - 1)
    for tone in (0, 1, 2, TONE_MOST - TONE_RISE - 1, TONE_MOST):
        for steadiness in (STEADY, STEADY + 1):
            case(steadiness=steadiness, tone=tone)
    is_last = case.bands == case.bands.max()
    for tone, steadiness, rise_q8 in ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)):  # short by one
        values = {"tone": TONE_ENOUGH - TONE_RISE - tone, "steadiness": STEADY + 1 - steadiness}
        case(recent_q8=(UNCHANGED_Q8 + 1 - rise_q8) * is_last, **values)


def _hidden(case: Cases) -> None:
    count, step_q10 = case.bands.size, case.background.step_q10

    def with_tone(visible: int, beyond: Any, own_q8: int, others_q8: int, tone: int) -> None:
        is_hidden = (case.bands + case.channels + visible) % count >= visible
        above_q8 = np.where(is_hidden, own_q8, others_q8 + 3 * case.bands)
        drifts_q10 = np.where(is_hidden, 4 * HIDDEN_Q8 + beyond, 0) - 4 * others_q8
        case(above_q8=above_q8, drifts_q10=drifts_q10 - step_q10 * np.sign(above_q8), tone=tone)

    for visible in range(1, count + 1):
        with_tone(visible, 1, 150, 300, TONE_MOST)
    for beyond, own_q8, others_q8 in ((0, 150, 300), (1, 350, 300), (1, -150, -100)):
        with_tone(max(count // 2, 1), beyond, own_q8, others_q8, TONE_MOST)
    with_tone(1, case.bands % 2, 150, 300, TONE_MOST)
    for tone in (TONE_ENOUGH, TONE_ENOUGH + 1):  # it falls by one first
        with_tone(1, 1, 150, 300, tone)


def _losses(case: Cases) -> None:
    """Each channel alone and with its stand-in, and the losses on either side of fatal."""
    stand_ins, totals = case.recovery.stand_ins.tolist(), {0: list[int]()}
    for channel, weight in enumerate(case.recovery.loss_weights.tolist()):
        totals |= {t + weight: [*lost, channel] for t, lost in totals.items() if t < FATAL_LOSS}
    harmless = max(total for total in totals if total < FATAL_LOSS)
    fatal = min((total for total in totals if total >= FATAL_LOSS), default=0)
    losses = [totals[harmless], totals[fatal], [*range(len(stand_ins))]]
    losses += [lost for c, other in enumerate(stand_ins[:20]) for lost in ([c], [c, other])]
    case.script.decide(case.trained, 0, case.rule.run)  # until it is monitoring
    for lost in losses:
        left = np.isin(case.channels[:, 0], lost)
        case.in_alarm(above_q8=1 + case.bands + 9 * (case.channels % 9), left=left, penalty=9)
    for channel in (0, len(stand_ins) - 1):  # with no EEG it starts again
        adc = case.script.stream.model.sampling.adc
        for off in (True, False):
            case.script.set_lead_off(int(adc.wiring[channel, 0]) if adc else channel, off)
        case(recent_q8=9, steadiness=STEADY + 1, tone=TONE_MOST, last=9, credit=5)
    for level in (0, LOG2_MAX):
        case(above_q8=level - case.trained, drifts_q10=0, credit=5)


def _transients(case: Cases) -> None:
    for channel, peak_q8 in ((0, TRANSIENT_END_Q8 - 1), (-1, TRANSIENT_END_Q8), (-1, -9)):
        above_q8 = peak_q8 - 9 * (case.channels != case.channels[channel]) + case.bands
        for fall_q8 in (TRANSIENT_FALL_Q8 - 1, TRANSIENT_FALL_Q8):
            case(ALWAYS, above_q8, last_peak_q8=peak_q8 + fall_q8)
    evidence = case.rule.evidence.enough - 1 if case.rule.evidence else 0
    for left, threshold in itertools.product((0, 1, 2), (ALWAYS, NEVER)):
        case(threshold, transient_left=left, evidence=evidence, positives=case.rule.run - 1)
        case(threshold, transient_left=left, hold_left=1, positives=1)


def _penalties(case: Cases) -> None:
    recovery = case.recovery
    step, decay, patience = recovery.penalty_step, recovery.penalty_decay, recovery.patience
    for positives in (1, (patience - 1) // 2, (patience + 1) // 2):
        for hold_left in (1, min(2, case.rule.hold)):
            case(hold_left=hold_left, positives=positives)
    case(positives=min(case.rule.run - 1, 1))  # which was no alarm
    below_cap = (MOST_PENALTY_STEPS - 1) * step + decay
    for penalty in (decay - 1, decay + 1, below_cap - 1, below_cap + 1):
        case(hold_left=1, positives=1, penalty=min(penalty, INT32_MAX))
    above_q8 = min((0, -100, 100), key=lambda each: case(above_q8=each).score)
    at_bottom = case(above_q8=above_q8).score + INT32_MAX
    for more in (-1, 0, 1):
        case(above_q8=above_q8, penalty=min(max(at_bottom + more, 0), INT32_MAX))


def _votes(case: Cases) -> None:
    high_q8, count = 2 * UNEVEN_Q8, case.channels.size
    for band, more in itertools.product(range(case.bands.size), (0, 1)):
        is_band = case.bands == band
        case.in_alarm(recent_q8=(RISEN_Q8 + more) * is_band, steadiness=STEADY + 1)
        for sign in (1, -1):
            case.in_alarm(recent_q8=high_q8 + sign * (UNEVEN_Q8 - 1 + more) * is_band)
    for steadiness, left in itertools.product((STEADY, STEADY + 1), (0, 1)):
        for level_q8 in (UNCHANGED_Q8 - 1, UNCHANGED_Q8):
            case.in_alarm(recent_q8=level_q8, steadiness=steadiness, left=left)
    for risen in {*range(min(count, 5) + 1), count}:
        half, third = (risen + 1) // 2, risen // 3 + 1
        for some in {max(half - 1, 0), half, third - 1, third}:  # too few, and just not
            places = (case.channels + risen) % count
            levels_q8 = high_q8 * (places < risen)
            is_odd = (places < some) | (places >= risen)  # those that have not risen have no vote
            case.in_alarm(recent_q8=levels_q8 - UNEVEN_Q8 * is_odd * (case.bands == 0))
            case.in_alarm(recent_q8=levels_q8, steadiness=(STEADY + 1) * is_odd[:, 0])
            case.in_alarm(recent_q8=levels_q8, left=is_odd[:, 0], settling=2)


def _credit(case: Cases) -> None:
    patience, seizure_q8 = case.recovery.patience, 2 * UNEVEN_Q8 * (case.bands == case.bands.max())
    for credit in (1 - patience, 2 - patience, -1, 0, 1, 3 * patience - 1, 3 * patience):
        values: dict[str, Any] = {"credit": credit, "recent_q8": seizure_q8 * (credit > 0)}
        case.in_alarm(**values)
        case(**values)
        case(left=case.channels[:, 0] == 0, **values)  # a loud channel calls a vote with no alarm
    for credit in (1 - patience, 3 - patience, 4 - patience):
        case.in_alarm(credit=credit, recent_q8=seizure_q8, steadiness=STEADY + 1)
    score = case().score
    for threshold in (max(score - 1, ALWAYS), score):
        for hold_left in (0, case.rule.hold):
            case(threshold, hold_left=hold_left, positives=min(hold_left, 1), credit=5)
    case.in_alarm(credit=1 - patience, positives=2 * case.rule.hold)


def _taken(case: Cases) -> None:
    """Which channels get a new baseline, and how far it may go."""
    last_vote: dict[str, Any] = {"credit": 1 - case.recovery.patience}
    is_last = case.bands == case.bands.max()
    for parity, more in itertools.product((0, 1), (0, 1)):
        values = last_vote | {"left": case.channels[:, 0] % 2 == parity}
        case.in_alarm(recent_q8=-UNCHANGED_Q8 + more, **values)
        case.in_alarm(recent_q8=MOST_GAIN_Q8 - more, **values)
        case.in_alarm(recent_q8=9, settling=1 + more, **values)
        steady_q8 = UNCHANGED_Q8 - 1 + more + 2 * UNEVEN_Q8 * is_last * (case.bands > 0)
        case.in_alarm(recent_q8=steady_q8, steadiness=STEADY + 1, **values)
        case.in_alarm(recent_q8=(UNCHANGED_Q8 - 1 + more) * is_last - RISEN_Q8 - 9, **values)
    for end_q10, more in itertools.product((0, 4 * LOG2_MAX), (-1, 0, 1)):
        level_q8, drifts_q10 = divmod(end_q10 + more, 4)
        values = last_vote | {"drifts_q10": drifts_q10, "steadiness": STEADY + 1}
        case.in_alarm(recent_q8=level_q8 - case.trained, **values)


def _extremes(case: Cases) -> None:
    """As far apart as features, restored drifts and their running means can be."""
    script, rng, shape = case.script, np.random.default_rng(0), case.trained.shape
    script.set_threshold(ALWAYS)
    for _ in range(12):
        script.set_memory(
            hold_left=1,
            positives=1,
            credit=rng.choice([0, 1 - case.recovery.patience]),
            steadiness=rng.choice([-START_JITTER, START_JITTER], shape[0]),
            tone=TONE_MOST,
            recent_q8=rng.choice([-LOG2_MAX, 0, 2 * LOG2_MAX], shape) - case.trained,
            drifts_q10=rng.choice([-INT16_MAX - 1, INT16_MAX], shape),
        )
        script.decide(np.where(rng.random(shape) < 0.3, LOG2_MAX, case.trained))
        script.show_memory()


def lasting_changes(script: Script) -> Script:
    """A gain that rises, a tone, and a gain that falls, with what a resume and a restore keep."""
    background, rng = script.stream.model.background, np.random.default_rng(0)
    assert background
    trained = background.usual
    is_middle = np.arange(trained.shape[1]) == trained.shape[1] // 2
    script.set_threshold(ALWAYS)
    for rise_q8, noise_q8 in ((300, 40), (300 + 500 * is_middle, 0), (-100, 40)):
        for decision in range(MOST_DECISIONS):
            noise = rng.integers(-noise_q8, noise_q8 + 1, trained.shape)
            if script.decide(np.clip(trained + rise_q8 + noise, 0, LOG2_MAX)).rebaselined:
                break
            if decision == 8:
                script.resume()
                script.restore(script.save())
        script.save()
    return script
