"""Saving and restoring: each refusal, each bound from both sides, and what then runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ictus_sim.surrogate import baseline_features
from ictus_sim.verify.checks.calls import ALWAYS, NEVER, source_of
from ictus_sim.verify.script import CHECKSUM, LENGTH, MAGIC, VERSION, Op, Script, Subject
from ictus_trainer.model.image import sealed
from ictus_trainer.model.saved import BRIEF_RESET_S, HEAD, SAVED_VERSION
from ictus_trainer.recordings.recording import DAY_S
from ictus_trainer.runtime.baseline import Background
from ictus_trainer.runtime.triggers import MOST_SLOTS, MOST_TRIGGERS, Triggers


def edited(saved: bytes, drifts: Any = None, **fields: Any) -> bytes:
    """With its checksum made right."""
    content = bytearray(saved[:-4])
    head = np.frombuffer(content, HEAD, 1)
    for name, value in fields.items():
        head[name] = value
    if drifts is not None:
        np.frombuffer(content, "<i2", offset=HEAD.itemsize)[:] = np.ravel(drifts)
    return sealed(bytes(content))


def with_slots(saved: bytes, slots: dict[int, tuple[int, int]], **fields: Any) -> bytes:
    """Each slot has a count and the frames left. Those that are not given are empty."""
    rows = [slots.get(place, (0, 0)) for place in range(MOST_SLOTS)]
    return edited(saved, slots=np.array(rows, HEAD["slots"].base), **fields)


def scripts(subject: Subject) -> Iterator[Script]:
    yield _refusals(Script("saved bytes that must be refused", subject))
    yield _reset(Script("a reset", subject))
    if background := subject.model.background:
        yield _baseline(Script("a restored baseline", subject), background)
    if limits := subject.model.triggers:
        yield _counts(Script("restored trigger counts", subject), limits)


def _run(script: Script, threshold: int | None) -> bytes:
    """Into the middle of a block and, if the threshold allows, of an alarm."""
    front_end, hops = script.model.detector.front_end, min(script.model.alarm.run, 40)
    if threshold is not None:
        script.set_threshold(threshold)
    script.push(source_of(script)(front_end.epoch_frames + hops * front_end.hop_frames + 3))
    return script.save()


def _refusals(script: Script) -> Script:
    """Each would change the state if it were taken."""
    good = with_slots(script.save(), {0: (1, 9)}, day_frames=99, has_threshold=1, threshold=-77)
    _run(script, NEVER)
    script.say([Op.RESTORE, True, 0, len(good)], list(good))  # a null pointer
    script.expect({"status of the restore": LENGTH})
    least = HEAD.itemsize + 4
    for damaged, status in (
        (b"", LENGTH),
        (sealed(edited(good, bytes=least - 1)[: least - 5]), LENGTH),
        (good[:-1], LENGTH),
        (good + bytes(1), LENGTH),
        (edited(good, bytes=len(good) + 2**24), LENGTH),
        (edited(good, magic=b"ICTM"), MAGIC),
        (edited(good, version=0), VERSION),
        (edited(good, version=SAVED_VERSION + 1), VERSION),
        (edited(good, version=SAVED_VERSION + 2**24), VERSION),
        (good[:-1] + bytes([good[-1] ^ 128]), CHECKSUM),
        (good[:12] + bytes([good[12] ^ 1]) + good[13:], CHECKSUM),
    ):
        script.restore(damaged, refusal=status)
    for beyond in (1, 2**24, 0):  # then the same bounds from within
        script.restore(edited(good, refractory=99 + beyond))
        script.restore(edited(good, has_threshold=1 + min(beyond, 255)))
        for place in (0, MOST_SLOTS - 1):
            for slot in ((1, 99 + beyond), (0, beyond), (min(beyond, 256), 0)):
                script.restore(with_slots(good, {place: slot}))
        script.save()
    return script


def _reset(script: Script) -> Script:
    unset, saved = _run(script, None), _run(script, ALWAYS)
    least, own_id = HEAD.itemsize + 4, int(np.frombuffer(saved, HEAD, 1)["model_id"][0])
    for offered in (
        saved,
        edited(saved, model_id=own_id ^ 2**31),
        sealed(edited(saved, bytes=len(saved) + 2)[:-4] + bytes(2)),
        sealed(edited(saved, bytes=least)[: least - 4]),
    ):
        script.init()
        script.restore(offered)
        script.save()
        _run(script, None)
    for threshold in (NEVER, -1, 0x12345678):
        script.restore(edited(saved, threshold=threshold))
        script.save()
    script.restore(unset)  # which takes the threshold away again
    script.exhaust_triggers()
    _run(script, None)
    return script


def _baseline(script: Script, background: Background) -> Script:
    fresh, usual, rng = script.save(), background.usual, np.random.default_rng(0)
    longest = background.longest_hold
    for off_s in (0, BRIEF_RESET_S, BRIEF_RESET_S + 1, 2**32 - 1):
        script.restore(edited(fresh, freeze_left=longest - 1), off_s)
        script.save()
    for freeze_left in (longest, min(longest + 1, 65535), 65535):
        script.restore(edited(fresh, freeze_left=freeze_left))
        script.save()
    for drifts in (-32768, 32767, rng.integers(-32768, 32768, usual.shape), 1, -1):
        script.restore(edited(fresh, drifts))
        script.decide(usual)
        script.save()
    script.init()  # the quiet spell that allows a freeze starts anew
    script.set_threshold(NEVER)
    script.decide(usual, 0, 2)
    script.restore(script.save())
    for repeats in (max(background.calm - 1, 1), 1):
        script.decide(usual, 0, repeats)
        script.save()
    return script


def _counts(script: Script, limits: Triggers) -> Script:
    fresh, day, rng = script.save(), limits.day_frames, np.random.default_rng(0)
    second = script.model.sampling.rate_millihz // 1000
    slots = {0: (300, day), 1: (2, second), 2: (4, second + 1), MOST_SLOTS - 1: (8, 2 * second)}
    for off_s in (0, 1, 2, DAY_S - 1, DAY_S, 2**32 // second + 1, 2**32 - 1):
        script.init()
        script.restore(with_slots(fresh, slots, refractory=day, in_alarm=258), off_s)
        script.save()
    for refractory, off_s in ((0, 0), (1, 0), (1, 1)):  # counted at another rate
        script.init()
        script.restore(with_slots(fresh, slots, day_frames=day + 1, refractory=refractory), off_s)
        script.save()
    script.init()
    for most in (3, 2, 600, 500, MOST_TRIGGERS):  # each over what the last one left
        counts = rng.integers(0, most + 1, MOST_SLOTS)
        lefts = rng.integers(1, day + 1, MOST_SLOTS) * (counts > 0)
        fields = {
            name: int(rng.integers(1, most + 1))
            for name in ("in_alarm", "quiet_left", "refractory")
        }
        slots = dict(enumerate(zip(counts.tolist(), lefts.tolist(), strict=True)))
        for offered in (with_slots(fresh, slots, **fields), fresh):
            script.restore(offered)
            script.save()
        script.decide(baseline_features(script.model), 1)
    return script
