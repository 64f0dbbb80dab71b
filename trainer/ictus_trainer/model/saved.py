"""What outlives a reset, as `ictus_save` writes it. See docs/saved-state.md."""

import numpy as np

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.schema import require
from ictus_trainer.model.image import sealed
from ictus_trainer.model.model import Model
from ictus_trainer.recordings.recording import DAY_S
from ictus_trainer.runtime.step import Step
from ictus_trainer.runtime.triggers import MOST_SLOTS, MOST_TRIGGERS, Triggers

MAGIC, SAVED_VERSION = b"ICTS", 1
BRIEF_RESET_S = 60
"""After a longer break the electrodes may sit otherwise, so the baseline must be free to move."""
HEAD = np.dtype(
    [
        ("magic", "S4"),
        *((name, "<u4") for name in ("version", "bytes", "model_id", "day_frames", "refractory")),
        ("in_alarm", "<u2"),
        ("quiet_left", "<u2"),
        ("threshold", "<i4"),
        ("has_threshold", "<u2"),
        ("freeze_left", "<u2"),
        ("slots", [("count", "<u2"), ("left_frames", "<u4")], MOST_SLOTS),
    ]
)


def saved_bytes(model: Model) -> int:
    return HEAD.itemsize + (2 * model.background.usual.size if model.background else 0) + 4


def save(model: Model, step: Step) -> bytes:
    head, triggers, alarm = np.zeros((), HEAD), step.triggers, step.alarm
    values = {"magic": MAGIC, "version": SAVED_VERSION, "bytes": saved_bytes(model)}
    values |= {"model_id": model.id, "has_threshold": alarm.has_threshold}
    values |= {"threshold": alarm.threshold * alarm.has_threshold}
    values |= {"freeze_left": step.freeze.left if step.freeze else 0}
    if model.triggers:
        values |= {"day_frames": model.triggers.day_frames, "in_alarm": triggers.in_alarm}
        values |= {"refractory": max(triggers.refractory_end - triggers.now, 0)}
        values |= {"quiet_left": triggers.quiet_left}
        for place, (count, end) in enumerate(triggers.slots):
            head["slots"][place] = (count, end - triggers.now) if end > triggers.now else (0, 0)
    for name, value in values.items():
        head[name] = value
    drifts = step.baseline.drifts_q10.astype("<i2").tobytes() if step.baseline else b""
    return sealed(head.tobytes() + drifts)


def restore(model: Model, step: Step, saved: bytes, off_s: int) -> bool:
    """False if the bytes are another model's, of which only the trigger counts are taken."""
    try:
        head = _checked_head(saved)
    except ValueError as error:
        raise IctusError(
            f"The saved state cannot be restored ({error}). Call exhaust_triggers() instead."
        ) from error
    if model.triggers:
        rate_hz = model.sampling.rate_millihz // 1000
        off_frames = off_s * rate_hz if off_s < DAY_S else 2**32
        _restore_triggers(step, model.triggers, head, off_frames)
    if head["model_id"] != model.id or len(saved) != saved_bytes(model):
        return False
    step.alarm.has_threshold = bool(head["has_threshold"])
    step.alarm.threshold = (
        int(head["threshold"]) if head["has_threshold"] else model.alarm.threshold
    )
    if step.baseline and step.freeze:
        drifts_q10 = step.baseline.drifts_q10
        drifts_q10.flat[:] = np.frombuffer(saved, "<i2", drifts_q10.size, HEAD.itemsize)
        left = int(head["freeze_left"]) if off_s <= BRIEF_RESET_S else 0
        step.freeze.since_alarm = 0
        step.freeze.left = min(left, step.freeze.background.longest_hold)
    return True


def _checked_head(saved: bytes) -> np.void:
    require(len(saved) >= HEAD.itemsize + 4, "it is too short")
    head: np.void = np.frombuffer(saved, HEAD, 1)[0]
    require(saved.startswith(MAGIC), "it is no saved state")
    require(head["version"] == SAVED_VERSION, f"it has version {head['version']}")
    require(head["bytes"] == len(saved), f"it has {len(saved)} of its {head['bytes']} bytes")
    require(sealed(saved[:-4]) == saved, "its checksum is wrong")
    counts, left_frames = head["slots"]["count"], head["slots"]["left_frames"]
    is_timely = max(head["refractory"], left_frames.max()) <= head["day_frames"]
    agrees = np.array_equal(counts > 0, left_frames > 0) and head["has_threshold"] <= 1
    require(is_timely and agrees, "a value is out of bounds")
    return head


def _restore_triggers(step: Step, limits: Triggers, head: np.void, off_frames: int) -> None:
    """Each count and time ends at the larger of the state's and the saved one."""
    own = step.triggers

    def end_of(frames: int, anew_frames: int) -> int:
        """A time that was counted at another rate starts anew."""
        is_alike = head["day_frames"] == limits.day_frames
        return own.now + (frames if is_alike or not frames else anew_frames) - off_frames

    saved = [(count, end_of(left, limits.day_frames)) for count, left in head["slots"].tolist()]
    last = len(own.slots) - 1
    for place, (count, (_, end)) in enumerate(zip(own.counts, own.slots, strict=True)):
        merged = saved[place : None if place == last else place + 1]
        total = min(sum(each for each, until in merged if until > own.now), MOST_TRIGGERS)
        own.slots[place] = max(count, total), max(end, *(until for _, until in merged))
    refractory_end = end_of(int(head["refractory"]), limits.refractory_frames)
    own.refractory_end = max(own.refractory_end, refractory_end)
    own.in_alarm = max(own.in_alarm, int(head["in_alarm"]))
    if head["quiet_left"]:  # its seizure may have flared up since the save
        own.quiet_left = max(own.quiet_left, step.alarm.rule.hold)
    own.interrupt()
