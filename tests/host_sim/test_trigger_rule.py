"""The compiled C gives no trigger that the rule forbids, by a count that owes nothing to Stream."""

import functools
from collections import Counter

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

import ictus
from c_device import OK, OTHER_MODEL, OUT_OF_BOUNDS, Device, built
from c_support import small_model
from ictus_sim.surrogate import surrogate_noise
from ictus_sim.verify.checks.calls import ALWAYS, NEVER
from ictus_trainer.model.image import head_type, sealed

SECOND, HOLD = 64, 8
"""In frames, which is also a hop, and in decisions."""
DAY = 86400 * SECOND


@functools.cache
def trained():
    options = {"high_hz": 16, "kernel": "linear", "min_hold_s": 2, "hold_s": HOLD}
    return small_model(2, SECOND, triggers_per_day=1, **options)


@functools.cache
def limited(refractory_s=2.5, per_alarm=3, per_day=7):
    frames = int(refractory_s * SECOND)
    limits = {"refractory_frames": frames, "per_alarm": per_alarm, "per_day": per_day}
    return trained().model_copy(update={"triggers": trained().triggers.model_copy(update=limits)})


image_of = functools.cache(lambda limits: ictus.pack(limited(*limits)))


@functools.cache
def eeg():
    return surrogate_noise(trained(), 200 * SECOND).T


@pytest.fixture(scope="module")
def fixed(tmp_path_factory):
    return built(limited(), tmp_path_factory.mktemp("c"))


@pytest.fixture(scope="module")
def loadable(tmp_path_factory):
    return built(limited(), tmp_path_factory.mktemp("c"), loadable=True, no_model=True)


class Wearer(RuleBasedStateMachine):
    """Uses the device as the header says, and keeps its own record of what happened."""

    def __init__(self, library, is_loadable, reached):
        super().__init__()
        self.library, self.is_loadable, self.reached = library, is_loadable, reached
        self.limits, self.now, self.fired = (2.5, 3, 7), 0, []
        self.in_alarm, self.negatives, self.is_shared = 0, HOLD, False
        self.wake()
        self.stored = self.device.saved()

    def wake(self):
        self.device, self.off = Device(self.library), set()
        self.start()

    def start(self):
        if self.is_loadable:
            assert self.device.load_image(image_of(self.limits)) == OK
        self.blank_left = 0
        self.interrupt()
        self.set_threshold(ALWAYS)

    def interrupt(self):
        self.unbroken_frames, self.is_shared = 0, self.negatives < HOLD

    def watch(self, decisions):
        for made in decisions:
            blanked = min(made.used, self.blank_left)
            self.now, self.blank_left = self.now + made.used, self.blank_left - blanked
            self.unbroken_frames += made.used - blanked
            assert made.ready or not made.trigger
            if made.ready:
                self.follow_alarm(made)
                self.judge(made)

    def follow_alarm(self, made):
        if made.onset and not self.is_shared:
            self.in_alarm = 0
        if made.score > self.threshold:
            self.negatives *= not made.alarm
        else:
            self.negatives += made.monitoring
        is_broken = made.faulty_channels > 0 or made.rebaselined
        self.reached["new baseline"] += made.rebaselined and not self.is_shared
        self.is_shared = self.negatives < HOLD and (self.is_shared or is_broken)

    def judge(self, made):
        (refractory_s, per_alarm, per_day), model = self.limits, trained()
        start_up = model.detector.front_end.epoch_frames + (model.alarm.run - 1) * SECOND
        assert not made.monitoring or (len(self.off) < 2 and self.unbroken_frames >= start_up)
        today = sum(self.now - at <= DAY for at in self.fired)
        bars = {
            "no alarm": not made.alarm,
            "blind": not made.monitoring,
            "refractory": any(self.now - at < refractory_s * SECOND for at in self.fired[-1:]),
            "shared allowance" if self.is_shared else "per alarm": 0 < per_alarm <= self.in_alarm,
            "per day": 0 < per_day <= today,
        }
        barred = [name for name in bars if bars[name]]
        assert not (made.trigger and barred)
        assert not per_day or self.device.triggers_left() <= max(per_day - today - made.trigger, 0)
        if len(barred) == 1:
            self.reached[barred[0]] += 1
        if made.trigger:
            self.reached["trigger after a day" if today < len(self.fired) else "trigger"] += 1
            self.fired.append(self.now)
            self.in_alarm += 1
            self.save()

    FRAMES = st.sampled_from([1, 63, 64, 200, 448, 448, 777, 1500])

    def push(self, frames, gain=1):
        self.watch(self.device.pushes(gain * eeg()[self.now % 9999 :][:frames]))

    @rule(frames=FRAMES, gain=st.sampled_from([1, 1, 1, 0]))
    def go_on(self, frames, gain):
        self.push(frames, gain)

    @rule(negatives=st.sampled_from([2, HOLD - 1, HOLD]), frames=FRAMES)
    def outlast_patience(self, negatives, frames):
        """A new baseline shortens the alarm's hold, so a brief pause then ends it."""
        self.push((trained().background.recovery.patience + 5) * SECOND)
        self.pause(negatives, frames)

    @rule(frames=FRAMES)
    def resume(self, frames):
        self.device.resume()
        self.interrupt()
        self.push(frames)

    @rule(length=st.sampled_from([1, 31, 32, 256, 900, DAY // 3, DAY - 500]), frames=FRAMES)
    def blank(self, length, frames):
        self.device.blank(length)
        self.blank_left = max(self.blank_left, length)
        if length >= SECOND // 2:
            self.interrupt()
        self.watch(self.device.pushes(eeg(), max(self.blank_left - 100, 0)))
        self.push(frames)

    @rule(off=st.sampled_from([(), (), (0,), (1,), (0, 1)]), frames=FRAMES)
    def set_leads(self, off, frames):
        self.off = set(off)
        for input in (0, 1):
            self.device.set_lead_off(input, input in off)
        self.push(frames)

    def set_threshold(self, threshold):
        self.threshold = threshold
        self.device.set_threshold(threshold)

    @rule(negatives=st.sampled_from([1, 2, 5, HOLD - 1, HOLD, 12]), frames=FRAMES)
    def pause(self, negatives, frames):
        self.set_threshold(NEVER)
        self.push(negatives * SECOND)
        self.set_threshold(ALWAYS)
        self.push(frames)

    @precondition(lambda self: self.is_loadable)
    @rule(limits=st.sampled_from([(2.5, 3, 7), (20, 0, 0), (0, 2, 4), (0, 0, 40)]), frames=FRAMES)
    def load(self, limits, frames):
        self.limits = limits
        self.start()
        self.push(frames)

    @rule()
    def save(self):
        self.stored = self.device.saved()

    @rule(
        off_s=st.sampled_from([0, 1, 30000, 86395]),
        is_told=st.booleans(),
        kept=st.sampled_from([999] * 7 + [99]),
        frames=FRAMES,
    )
    def reset(self, off_s, is_told, kept, frames):
        """It comes without warning, so what was stored may be old or cut short."""
        self.now += off_s * SECOND
        self.wake()
        if self.device.restore_from(self.stored[:kept], off_s * is_told) not in (OK, OTHER_MODEL):
            self.device.exhaust_triggers()
        self.set_threshold(ALWAYS)
        self.push(frames)


@pytest.mark.parametrize("build", ["fixed", "loadable"])
def test_no_calls_give_a_forbidden_trigger(build, request):
    library, reached = request.getfixturevalue(build), Counter()
    run_state_machine_as_test(
        lambda: Wearer(library, build == "loadable", reached),
        settings=settings(max_examples=100, stateful_step_count=40),
    )
    cases = "trigger, trigger after a day, blind, refractory, per alarm, shared allowance, per day"
    assert [case for case in [*cases.split(", "), "new baseline"] if reached[case] < 5] == []


def decisions(device, seconds, threshold=ALWAYS, gain=1):
    device.set_threshold(threshold)
    return [made for made in device.pushes(gain * eeg()[: seconds * SECOND]) if made.ready]


def triggers(*arguments):
    return sum(made.trigger for made in decisions(*arguments))


def running(library, *limits):
    device = Device(library)
    assert device.load_image(image_of(limits)) == OK
    return device


@pytest.mark.parametrize("is_told", [False, True])
def test_electrodes_that_come_off_in_an_alarm_stop_the_triggers(loadable, is_told):
    device = running(loadable, 0, 0, 0)
    assert decisions(device, 30)[-1].trigger
    for input in (0, 1):
        device.set_lead_off(input, is_told)
    after = decisions(device, 10, gain=int(is_told))
    blind = [made for made in after if not made.monitoring]
    assert len(blind) >= (10 if is_told else 8)
    assert sum(made.alarm for made in blind) >= HOLD - 1
    assert not any(made.trigger for made in blind)


def test_a_blank_of_4_s_splits_an_alarm_but_gives_it_no_more_triggers(loadable):
    device = running(loadable, 0, 3, 0)
    before = decisions(device, trained().alarm.run + 3)
    device.blank(4 * SECOND)
    both = before + decisions(device, 30)
    assert (sum(made.onset for made in both), sum(made.trigger for made in both)) == (2, 3)
    assert triggers(device, HOLD, NEVER) == 0
    assert triggers(device, 30) == 3


def test_a_new_baseline_cuts_an_alarm_short_but_gives_it_no_more_triggers(loadable):
    device, before = running(loadable, 0, 3, 0), []
    device.set_threshold(ALWAYS)
    for made in device.pushes(eeg()):
        before.append(made)
        if made.rebaselined:
            break
    assert (made.rebaselined, any(each.faulty_channels for each in before)) == (True, False)
    both = before + decisions(device, trained().alarm.min_hold, NEVER) + decisions(device, 9)
    assert (sum(made.onset for made in both), sum(made.trigger for made in both)) == (2, 3)
    assert triggers(device, HOLD, NEVER) == 0
    assert triggers(device, 9) == 3


def test_loadable_firmware_restores_with_its_image_at_another_address(loadable):
    before = running(loadable, 0, 0, 7)
    assert triggers(before, trained().alarm.run + 3) == 3
    after = Device(loadable)
    assert (decisions(after, 30), after.triggers_left()) == ([], 0)
    assert after.load_image(image_of((0, 0, 7))) == OK
    assert after.restore_from(before.saved()) == OK
    assert (after.triggers_left(), triggers(after, 30)) == (4, 4)


@pytest.mark.parametrize("by_reset", [False, True])
def test_a_new_models_longer_refractory_time_counts_from_the_last_trigger(loadable, by_reset):
    device = running(loadable, 0, 0, 0)
    assert decisions(device, 10)[-1].trigger
    saved, device = device.saved(), Device(loadable) if by_reset else device
    assert device.load_image(image_of((20, 0, 0))) == OK
    assert not by_reset or device.restore_from(saved) == OTHER_MODEL
    assert (triggers(device, 19), triggers(device, 1)) == (0, 1)


def test_bytes_saved_in_a_lull_give_the_seizure_no_new_allowance_after_a_reset(loadable):
    device = running(loadable, 0, 3, 0)
    assert triggers(device, 30) == 3
    assert decisions(device, HOLD - 1, NEVER)[-1].alarm
    saved = device.saved()
    assert all(made.alarm for made in decisions(device, 10))
    device = running(loadable, 0, 3, 0)
    assert device.restore_from(saved) == OK
    assert triggers(device, trained().alarm.run + 2, NEVER) + triggers(device, 30) == 0


@pytest.mark.parametrize("field", ["per_slot", "rise"])
def test_an_image_with_a_zero_that_would_disable_a_rule_is_refused(loadable, field):
    content = bytearray(image_of((0, 0, 7))[:-4])
    head = np.frombuffer(content, head_type(limited()), 1)
    assert head[field] > 0
    head[field] = 0
    assert Device(loadable).load_image(sealed(bytes(content))) == OUT_OF_BOUNDS
