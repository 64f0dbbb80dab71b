"""What an alarm may still trigger after each thing that can interrupt it."""

from collections.abc import Callable, Iterator

from ictus_sim.surrogate import baseline_features
from ictus_sim.verify.checks.calls import ALWAYS, NEVER
from ictus_sim.verify.checks.saved import edited, with_slots
from ictus_sim.verify.script import Script, Subject
from ictus_trainer.runtime.quality import hold_off_decisions
from ictus_trainer.runtime.triggers import MOST_TRIGGERS, Triggers


def scripts(subject: Subject, limits: Triggers) -> Iterator[Script]:
    yield _interrupted(Script("an alarm that is interrupted", subject))
    yield _restored(Script("counts at their limits", subject), limits)
    if subject.is_loadable:
        yield _other_limits(Script("other limits on the same counts", subject), limits)


def _interruptions(script: Script) -> Iterator[Callable[[], object]]:
    model, front_end = script.model, script.model.detector.front_end
    hop, adc = front_end.hop_frames, model.sampling.adc

    def lose(*inputs: int) -> None:
        for input in inputs:
            script.set_lead_off(input, True)
            script.set_lead_off(input, False)

    def delay_until_overdue() -> None:
        for _ in range(2 * front_end.epoch_hops + 5):
            script.skip(hop // 2 - 1)

    def reset() -> None:
        saved = script.save()
        script.init()
        script.restore(saved)

    def rebaseline(patience: int) -> None:
        script.set_memory(hold_left=1, positives=1, credit=1 - patience)
        script.decide(baseline_features(model))

    yield lambda: script.skip(1)  # which is none
    yield script.resume
    yield lambda: script.skip(hop * (model.alarm.hold + front_end.epoch_hops + 1))
    yield delay_until_overdue
    yield lambda: lose(int(adc.wiring[0, 0]) if adc else 0)
    yield lambda: lose(*range(len(adc.inputs if adc else model.sampling.channels)))
    yield reset
    yield script.exhaust_triggers
    if model.background and (recovery := model.background.recovery):
        yield lambda: rebaseline(recovery.patience)
    if script.subject.is_loadable:
        yield lambda: script.load(model)


def _interrupted(script: Script) -> Script:
    """The next alarm comes one negative before the allowance is renewed, and then just after."""
    model, features, rule = script.model, baseline_features(script.model), script.model.alarm
    longest_blind = rule.run + hold_off_decisions(model.detector.front_end, model.any_guard)

    def raise_alarm() -> None:
        script.set_threshold(ALWAYS)
        script.decide(features, 0, rule.run + 1)
        script.save()

    def see_negatives(count: int) -> None:
        script.set_threshold(NEVER)
        for _ in range(longest_blind):
            if script.decide(features).monitoring:
                break
        if count > 1:
            script.decide(features, 0, count - 1)

    for interrupt in _interruptions(script):
        for negatives in (rule.hold - 1, rule.hold):
            script.init()
            raise_alarm()
            interrupt()
            see_negatives(negatives)
            raise_alarm()
    for negatives in (rule.hold - 1, rule.hold):  # a gap or a reset after the alarm has ended
        for is_reset in (False, True):
            script.init()
            raise_alarm()
            see_negatives(negatives)
            if is_reset:
                script.restore(script.save())
            else:
                script.resume()
            raise_alarm()
    script.set_threshold(script.decide(features).score)  # a score at the threshold is negative
    script.decide(features)
    script.save()
    return script


def _try_to_fire(script: Script) -> None:
    features = baseline_features(script.model)
    script.set_threshold(ALWAYS)
    for _ in range(min(script.model.alarm.run, 40) + 2):
        script.decide(features)
    script.save()


def _restored(script: Script, limits: Triggers) -> Script:
    """Restoring reaches counts that would take days of calls."""
    fresh, just_over = script.save(), limits.day_frames - limits.refractory_frames
    cases = [edited(fresh, refractory=frames) for frames in (0, 1)]
    cases += [with_slots(fresh, {0: (1, just_over + more)}) for more in (0, 1)]
    cases += [with_slots(fresh, {31: (1, just_over + 1)})]
    for count in range(
        1, min(limits.per_slot, 2) + 1
    ):  # the first of the fullest with room is next
        cases.append(with_slots(fresh, {1: (count, 1), 2: (count, 2)}))
    for count in (max((limits.per_alarm or MOST_TRIGGERS) - less, 0) for less in (1, 0)):
        cases.append(edited(fresh, in_alarm=count, quiet_left=256))
    for count in ((limits.per_day or MOST_TRIGGERS) + more for more in (-1, 0, 1)):
        cases.append(with_slots(fresh, {31: (min(count, MOST_TRIGGERS), min(count, 1))}))
    for saved in cases:
        script.init()
        script.restore(saved)
        _try_to_fire(script)
    script.exhaust_triggers()
    script.save()
    script.skip(limits.day_frames - 1)
    for frames in (0, 1):
        script.decide(baseline_features(script.model), frames)
        script.save()
    return script


def _other_limits(script: Script, limits: Triggers) -> Script:
    model, features = script.model, baseline_features(script.model)
    hop = model.detector.front_end.hop_frames

    def load(refractory_frames: int = 0, per_alarm: int = 0, per_day: int = 0) -> None:
        values = {
            "refractory_frames": refractory_frames,
            "per_alarm": per_alarm,
            "per_day": per_day,
        }
        script.load(model.model_copy(update={"triggers": limits.model_copy(update=values)}))
        _try_to_fire(script)

    for first, second in ((0, hop), (hop, 0)):  # the longer refractory time holds
        load(first)
        load(second)
        for frames in (hop - 1, 1):
            script.decide(features, frames)
        script.load(model)  # for each start loads the last image again
        script.init()
    for per_day in (0, 4, 1, 33, 65, MOST_TRIGGERS):
        load(per_day=per_day)
    for per_alarm in (1, MOST_TRIGGERS):
        load(per_alarm=per_alarm)
    script.exhaust_triggers()
    load()  # the counts stay at their most
    script.load(
        model.model_copy(
            update={"alarm": model.alarm.model_copy(update={"min_hold": 1, "hold": 1})}
        )
    )
    script.restore(script.save())  # the longer hold stays
    script.save()
    script.load(model)
    return script
