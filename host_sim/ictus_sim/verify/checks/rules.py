"""The alarm, the triggers and the baseline, at each of their limits.

No signal could be steered so finely, so scores and features go in behind the front end.
"""

from collections.abc import Iterator

import numpy as np

from ictus_sim.surrogate import baseline_features
from ictus_sim.verify.checks.calls import ALWAYS, NEVER
from ictus_sim.verify.checks.saved import edited
from ictus_sim.verify.script import Op, Script, Subject
from ictus_trainer.features.log2 import LOG2_MAX
from ictus_trainer.runtime.alarm import AlarmState
from ictus_trainer.runtime.baseline import Background
from ictus_trainer.runtime.quality import BandGuard, hold_off_decisions
from ictus_trainer.runtime.triggers import Triggers

MOST_DECISIONS = 3000


def scripts(subject: Subject) -> Iterator[Script]:
    yield _alarm(Script("scores at the alarm's limits", subject))
    if triggers := subject.model.triggers:
        yield _triggers(Script("the limits on triggers", subject), triggers)
    if background := subject.model.background:
        yield _baseline(Script("the background's levels", subject), background)
        if background.guard:
            yield _faults(Script("bands at the guard's limits", subject), background.guard)
    if (guard := subject.model.any_guard) and guard.floors is not None:
        yield probe_floors(Script("bands at their floors", subject))


def probe_floors(script: Script) -> Script:
    """Each band just below its floor, with the next band at its own and then below it too."""
    model = script.stream.model
    healthy, guard = baseline_features(model), model.any_guard
    floors = np.maximum(guard.floors if guard and guard.floors is not None else healthy - 1, 1)
    settle, (channels, bands) = hold_off_decisions(model.detector.front_end, guard), healthy.shape
    script.set_threshold(NEVER)
    for band in range(bands):
        for below in (0, 1):
            features, after = healthy.copy(), (band + 1) % bands
            features[:, after] = floors[:, after] - below
            features[:, band] = floors[:, band] - 1
            if script.decide(features).faulty_channels:
                script.decide(healthy, 0, settle)
    for channel in (0, channels - 1):
        script.decide(np.where(np.arange(channels)[:, None] == channel, floors - 1, healthy))
    return script


def _alarm(script: Script) -> Script:
    rule, rng = script.model.alarm, np.random.default_rng(0)
    state = AlarmState(rule)

    def feed(margin: int, repeats: int = 1) -> None:
        score = min(max(state.threshold + margin, ALWAYS), NEVER)
        is_on = np.array([state.is_on, *(state.update(score) for _ in range(repeats))])
        script.say([Op.UPDATE_ALARM, score, repeats])
        counts = [is_on[1:].sum(), (is_on[1:] & ~is_on[:-1]).sum()]
        script.expect_rows(["alarms", "onsets"], np.array([counts]))

    rise, fall = (rule.evidence.rise, rule.evidence.fall) if rule.evidence else (1, 1)
    lengths = (2 * hold + more for hold in (rule.min_hold, rule.hold) for more in range(-1, 4))
    for positives in (rule.run - 1, rule.run, *lengths, 255, 256, 65535, 65536, 65537):
        feed(rise, positives)
        feed(0, rule.min_hold - 1)
        feed(-fall, rule.hold + 2 * rule.run)
    margins = [0, 1, -1, rise - 1, rise, rise + 1, 1 - fall, -fall, -1 - fall, 2**32, -(2**32)]
    for threshold in (rule.threshold, 0, ALWAYS, ALWAYS + 1, NEVER - 1, NEVER):
        script.set_threshold(threshold)
        state.threshold = threshold
        for margin in rng.choice([*margins, rise, rise, rise // 2], 150).tolist():
            feed(margin, int(rng.choice([1, 1, 1, 2, rule.run, rule.min_hold])))
    script.set_threshold(0)
    state.threshold = 0
    if not (evidence := rule.evidence):
        return script

    def creep_to_an_alarm() -> None:
        """To one short of enough, which shows the evidence so far, and then to enough."""
        while not state.is_on:
            feed(max(1, min(evidence.enough - state.evidence - 1, rise)))

    for margin in margins:
        feed(-fall, rule.hold + 2 * rule.run)
        feed(rise, rule.run - 1)
        feed(margin)
        creep_to_an_alarm()
    for resumes in (False, True):  # scores at the threshold end the alarm, and take nothing away
        feed(0, rule.hold + 1)
        if resumes:
            script.resume()
        creep_to_an_alarm()
    return script


def _triggers(script: Script, limits: Triggers) -> Script:
    features, rule = baseline_features(script.model), script.model.alarm
    overdue = script.model.detector.front_end.epoch_frames

    def wait(frames: int) -> None:
        if frames > overdue:
            script.skip(frames)
        script.decide(features, frames * (frames <= overdue), 1)

    def try_to_fire(decisions: int = rule.run + 1) -> int:
        """In no time at all."""
        return sum(script.decide(features).trigger for _ in range(decisions))

    def end_alarm() -> None:
        script.set_threshold(NEVER)
        script.decide(features, 0, rule.hold)
        script.set_threshold(ALWAYS)

    script.set_threshold(ALWAYS)
    for short in (1, 0):
        try_to_fire()
        wait(max(0, limits.refractory_frames - short))
        try_to_fire()
        script.resume()
        wait(short)
    for _ in range(min(limits.per_alarm + 2, 300)):  # with decisions that keep the alarm on
        steps, rest = divmod(limits.refractory_frames, overdue)
        script.decide(features, overdue, min(steps, 100) + 1)
        script.decide(features, rest)
    if script.subject.fails_safe:  # a gap after a seizure must not hold back the next allowance
        end_alarm()
        script.resume()
        script.decide(features, 0, rule.run)
        script.save()

    def fire(most: int) -> int:
        """As fast as the limits allow. Returns the frames that it took."""
        first, waited = script.decisions, 0
        while most > 0 and script.decisions < first + MOST_DECISIONS and (fired := try_to_fire()):
            if limits.per_alarm:
                end_alarm()
            most, waited = most - fired, waited + limits.refractory_frames + 1
            if waited >= limits.day_frames:
                break
            wait(limits.refractory_frames + 1)
        return waited

    script.init()
    script.set_threshold(ALWAYS)
    wait(max(0, limits.day_frames - fire(limits.per_day) - 1))  # the first is nearly a day old
    for frames in [1, *[limits.refractory_frames + 1] * (limits.per_slot + 1), limits.day_frames]:
        end_alarm()
        try_to_fire()
        wait(frames)
    # A slot empties while a later one is partly full. That one must be filled first.
    for count in (limits.per_slot, 1, limits.per_day) if limits.per_slot > 1 else ():
        fire(count)
        wait(limits.day_frames // 2)
    try_to_fire()
    return script


def _baseline(script: Script, background: Background) -> Script:
    baseline, rule, rng = background.usual, script.model.alarm, np.random.default_rng(0)
    low, blind = np.maximum(baseline - 600, 0), 0 * baseline
    if background.recovery:  # a fall of the finest band would be a transient, and delay the alarm
        low[:, 0] = np.maximum(baseline[:, 0] - 100, 0)
    settle = background.guard.settle if background.guard else 0
    for quiet in range(max(1, background.calm - rule.run - 3), background.calm + settle + 1):
        script.init()
        script.set_threshold(NEVER)
        script.decide(blind, 0, 2)  # which must not re-arm the freeze
        script.decide(low, 0, quiet)
        script.set_threshold(ALWAYS)
        script.decide(low, 0, rule.run + 9)
    if script.subject.fails_safe:  # its saved bytes show the count, and can skip most of it
        script.restore(edited(script.save(), freeze_left=min(background.longest_hold, 10)))
    else:
        script.decide(low, 0, background.longest_hold - 20)
    for _ in range(30):
        script.decide(low)
    script.set_threshold(NEVER)
    script.decide(low, 0, rule.hold + 2)
    script.set_threshold(ALWAYS)  # too soon for another freeze
    script.decide(low, 0, rule.run + 9)
    for quiet in range(max(1, background.calm - rule.run - 3), background.calm + rule.hold + 1):
        script.set_threshold(NEVER)
        script.decide(baseline + 100 * (-1) ** quiet * (baseline > 200), 0, quiet)
        script.set_threshold(ALWAYS)
        first, second = (script.decide(low, 0, n).features for n in (rule.run + 1, 1))
        if np.all(first == second):  # the pause was long enough to re-arm the freeze
            break
    script.init()
    script.set_threshold(NEVER)
    for _ in range(60):
        script.decide(baseline + rng.integers(-3, 4, baseline.shape))
    return script


def _faults(script: Script, guard: BandGuard) -> Script:
    baseline = baseline_features(script.model)
    script.set_threshold(NEVER)
    for drift in (0, 300, -300):
        for band, limits in ((baseline.shape[1] // 2, guard.flat_limits), (0, guard.loud_limits)):
            for step in (-1, 0, 1):
                drifted = np.clip(baseline + drift, 0, LOG2_MAX)
                before = script.decide(drifted, 0, guard.settle + 9).features
                assert before is not None
                probe = drifted.copy()
                # The baseline has taken one more step since, which is why there are several tries.
                risen = np.maximum(drifted - before - baseline, 0)[:, 0] * (band == 0)
                for extra in range(4 if drift > 0 and band == 0 else 1):
                    probe[:, band] = np.clip(limits + risen + step + 2 * extra, 0, LOG2_MAX)
                    script.decide(probe)
    for channel in range(min(len(baseline), 20)):
        script.decide(baseline * (np.arange(len(baseline)) != channel)[:, None])
    for _ in range(guard.settle + 1):
        script.decide(baseline)
    return script
