"""The loader: each of its refusals, each bound from both sides, and what it then runs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ictus_sim.surrogate import baseline_features, surrogate_noise
from ictus_sim.verify.checks.calls import ALWAYS, source_of
from ictus_sim.verify.checks.classifier import script_for
from ictus_sim.verify.checks.recovery import at_limits, lasting_changes
from ictus_sim.verify.checks.rules import probe_floors
from ictus_sim.verify.script import (
    BOUNDS,
    CHECKSUM,
    LENGTH,
    MAGIC,
    MISALIGNED,
    MOST_FRAMES,
    OK,
    SHAPE,
    VERSION,
    Op,
    Script,
    Subject,
)
from ictus_trainer.base.schema import INT32_MAX, Ints
from ictus_trainer.classifiers.linear import Linear
from ictus_trainer.classifiers.rbf import KERNEL_ONE, Gaussian, Rbf, vector_bytes
from ictus_trainer.classifiers.standardiser import Standardiser
from ictus_trainer.model.image import (
    IMAGE_VERSION,
    MOST_VECTORS,
    head_type,
    kernel_widths,
    pack,
    sealed,
    stored_vectors,
    svm_of,
)
from ictus_trainer.model.model import Model
from ictus_trainer.model.stream import Decision
from ictus_trainer.runtime.alarm import Evidence
from ictus_trainer.runtime.recovery import FATAL_LOSS, Recovery
from ictus_trainer.runtime.triggers import MOST_SLOTS, MOST_TRIGGERS

_MOST_BYTES = 1 << 19
_RANGES = {
    "score_one": (1, INT32_MAX),
    "run": (1, 32767),
    "gain_shift": (0, 31),
    "term_shift": (0, 30),
    "distance_shift": (0, 31),
}


def offer(script: Script, image: bytes, status: int, running: Model, offset: int = 0) -> None:
    script.offer(image, offset)
    script.expect_status(status, running)


def loading(subject: Subject) -> Script:
    script = Script("loading the image", subject, is_fresh=False)
    script.say(Op.INIT)
    offer(script, pack(subject.model), OK, subject.model)
    return script


def fullest_bytes(built_in: Model) -> int:
    """Of the image with the most vectors, or 0 if that would take too long to check."""
    svm, widths = svm_of(built_in), kernel_widths(built_in)
    size = MOST_VECTORS * (vector_bytes(svm.dimensions, widths["vector_bits"]) + 2)
    return size if size <= _MOST_BYTES else 0


def scripts(subject: Subject, has_no_model: bool, has_room: bool) -> Iterator[Script]:
    """`subject` has the model that is built in, which may be a made-up one that never runs."""
    built_in, (linear, rbf, steep) = subject.model, _others(subject.model)

    def started(name: str) -> Script:
        script = Script(name, subject)
        if has_no_model:
            script.load(built_in)
        return script

    if has_no_model:
        yield _before_a_load(Script("no model before a load", subject), linear)
    yield _refusals(started("images that must be refused"), pack(built_in))
    running = None if has_no_model else built_in
    yield _bounds(Script("images at their bounds", subject), linear, rbf, running)
    if subject.fails_safe:
        yield _versions(Script("images of each version", subject), rbf)
        if built_in.background:
            yield _recoveries(Script("images with and without recovery", subject), linear)
    if has_room and fullest_bytes(built_in):
        yield _fullest(Script("an image with the most vectors", subject), rbf)
    for other in (linear, rbf, steep):
        script = started("another model in mid-stream")
        more, front_end = source_of(script), built_in.detector.front_end
        script.set_threshold(ALWAYS)
        script.push(more(front_end.epoch_frames + 5 * front_end.hop_frames + 3))
        script.load(other)
        script.push(more(4 * front_end.epoch_frames))
        script.set_threshold(ALWAYS)
        for _ in range(other.alarm.run + 2):
            script.decide(baseline_features(built_in), front_end.hop_frames)
        yield script
        yield script_for(replace(subject, model=other, is_loaded=True))


def _before_a_load(script: Script, other: Model) -> Script:
    model, more, front_end = script.model, source_of(script), script.model.detector.front_end
    counts = surrogate_noise(model, 4 * front_end.epoch_frames)
    enough_frames = front_end.epoch_frames + (model.alarm.run + 1) * front_end.hop_frames

    def expect_nothing() -> None:
        script.set_threshold(ALWAYS)
        for _ in range(0, enough_frames, MOST_FRAMES):
            for frames in (more(MOST_FRAMES), counts[:, :MOST_FRAMES]):
                script.send(frames)
                script.expect_decision(Decision(frames.shape[1], False, False, False))
        script.say(Op.TRIGGERS_LEFT)
        script.expect({"triggers left": 0})
        script.offer(_edited(other, hold=0))
        script.expect_status(BOUNDS, None)

    expect_nothing()
    expect_nothing()  # now after a refused load
    script.load(other)
    script.set_threshold(ALWAYS)
    script.push(more(enough_frames))
    script.init()
    expect_nothing()
    script.load(other)
    script.say([Op.SELF_TEST, 0])
    script.expect({"self-test": 1, "self-test in a given state": 1})
    script.started()
    expect_nothing()
    return script


def _versions(script: Script, model: Model) -> Script:
    """In the older one, the vectors lie where the newer has its floors."""
    healthy, more = baseline_features(model), source_of(script)
    near = np.maximum(healthy - 1 - np.arange(healthy.size).reshape(healthy.shape), 1)
    for format_version, floors in ((3, near), (2, None), (3, None)):
        guard = _changed(model.any_guard, floors=floors)
        background = _changed(model.background, guard=guard)
        parts = {"background": background, "guard": None if background else guard}
        script.load(_changed(model, format_version=format_version, **parts))
        script.push(more(2 * model.detector.front_end.epoch_frames))
        probe_floors(script)
    return script


def _recovering(model: Model, **fields: Any) -> Model:
    """With the least of each value that is not given."""
    assert model.background
    channels, bands = (np.arange(size) for size in model.background.usual.shape)
    least = {"patience": 10, "smoothing_bits": 1, "penalty_decay": 1}
    least |= {"transient_decisions": 0, "penalty_step": 0}
    tables = {"jitter_gains": 16 + bands, "stand_ins": 0 * channels, "loss_weights": 0 * channels}
    recovery = Recovery.model_validate(least | tables | fields)
    background = _changed(model.background, recovery=recovery)
    return model.model_copy(update={"format_version": 3, "background": background})


def _recoveries(script: Script, linear: Model) -> Script:
    """Each load must forget what the last model had learnt."""
    channels, bands = (np.arange(size) for size in baseline_features(linear).shape)
    brief: dict[str, Any] = {"patience": 11, "penalty_step": 99, "penalty_decay": 7}
    brief |= {"stand_ins": channels[::-1], "loss_weights": np.where(channels, 1, FATAL_LOSS - 1)}
    long: dict[str, Any] = {"patience": 4095, "smoothing_bits": 8, "transient_decisions": 255}
    long |= {"penalty_decay": INT32_MAX, "jitter_gains": 65535 >> bands}
    long |= {"stand_ins": np.roll(channels, 1), "loss_weights": 65535 >> channels % 16}
    for step_q10, fields in ((63, brief), (64, long)):  # on both sides of the fall's cap
        model = _changed(linear, background=_changed(linear.background, step_q10=step_q10))
        script.load(_recovering(model, **fields))
        script.show_memory()
        at_limits(script)
    for model in (linear, _recovering(linear, **brief)):
        script.load(model)
        lasting_changes(script)
    return script


def _changed(part: Any, **fields: Any) -> Any:
    return part and part.model_copy(update=fields)


def _others(model: Model) -> tuple[Model, Model, Model]:
    """A linear model and two RBFs that fit the same firmware, and differ wherever they may."""
    svm, widths, rng = svm_of(model), kernel_widths(model), np.random.default_rng(0)
    count, own = svm.dimensions, svm.standardiser

    def with_svm(
        bits: int, per_alarm: int, evidence: Evidence | None = None, **fields: Any
    ) -> Model:
        shift = min(max(own.shift + own.bits - bits, 0), 31)
        scale = Standardiser(bits=bits, shift=shift, offsets=own.offsets - 1, gains=own.gains)
        detector = _changed(model.detector, svm=_changed(svm, standardiser=scale, **fields))
        adc = model.sampling.adc
        sampling = _changed(
            model.sampling, adc=_changed(adc, wiring=adc.wiring[::-1]) if adc else None
        )
        rule = _changed(model.alarm, threshold=7, evidence=evidence, run=2, min_hold=3, hold=4)
        background = _changed(model.background, step_q10=101, calm=3, longest_hold=4, recovery=None)
        triggers = _changed(model.triggers, refractory_frames=3, per_alarm=per_alarm, per_day=0)
        parts = {"alarm": rule, "background": background, "triggers": triggers}
        return _changed(model, detector=detector, sampling=sampling, **parts)  # type: ignore[no-any-return]

    weights = rng.integers(-50, 51, count)
    bits, vector_bits = widths["feature_bits"], widths["vector_bits"]
    middle = 1 << (vector_bits - 1)
    rbf = Rbf(
        score_one=1000,
        bias=-5,
        term_shift=3,
        vector_bits=vector_bits,
        gaussian=Gaussian.design(4 / count, max(bits, vector_bits), widths["exp_bits"]),
        coefficients=np.array([900, -700, 32767]),
        vectors=middle + rng.integers(-1 - middle // 4, 1 + middle // 4, (3, count)),
    )
    screen = Linear(score_one=1, bias=-int(weights.sum()) << (bits - 1), weights=weights)
    linear = Linear(score_one=999, bias=11, weights=weights)
    # Its kernel is still far from 0 at its reach, which ordinary distances meet.
    shift = max(0, count.bit_length() + 2 * max(bits, vector_bits) - 9)
    steep = _changed(rbf, gaussian=_changed(rbf.gaussian, distance_shift=shift, rate_q28=3 << 29))
    return (
        with_svm(12, 1, classifier=linear, screen=None),
        with_svm(bits, 2, classifier=rbf, screen=screen),
        with_svm(bits, 0, Evidence(enough=2, rise=1, fall=1), classifier=steep, screen=None),
    )


def _fullest(script: Script, rbf: Model) -> Script:
    svm = svm_of(rbf)
    vectors = (
        np.zeros((MOST_VECTORS, svm.dimensions), np.int64) + vars(svm.classifier)["vectors"][0]
    )
    kernel = svm.classifier.model_copy(
        update={"vectors": vectors, "coefficients": vectors[:, 0] % 2}
    )
    detector = rbf.detector.model_copy(
        update={"svm": svm.model_copy(update={"classifier": kernel})}
    )
    offer(script, pack(fullest := rbf.model_copy(update={"detector": detector})), OK, fullest)
    return script


def _at_distance(distance: int, count: int, top: int) -> Ints:
    """A vector whose squared distance from the farthest corner of the grid is exactly that."""
    apart = np.full(count, side := math.isqrt(distance // count))
    longer, rest = divmod(distance - count * side**2, 2 * side + 1)
    longer -= rest % 2
    apart[: max(longer, 0)] += 1
    apart[: max(-longer, 0)] -= 1
    for place in range(count - 1, 0, -2):  # moving two entries apart by n adds 2 n^2
        if apart[place] == apart[place - 1]:
            step = math.isqrt(max(0, distance - int(apart @ apart)) // 2)
            apart[place - 1 : place + 1] += step, -step
    return np.where(np.arange(count) % 2, apart, top - apart)


def _edited(model: Model, tail: dict[int, bytes] | None = None, **fields: Any) -> bytes:
    """With its checksum made right. `tail` has bytes to put so far beyond the head."""
    image, kind = bytearray(pack(model)[:-4]), head_type(model)
    head = np.frombuffer(image, kind, 1)
    for name, value in fields.items():
        head[name].flat[: np.size(value)] = np.ravel(value).astype(np.int64)
    for place, content in (tail or {}).items():
        image[kind.itemsize + place : kind.itemsize + place + len(content)] = content
    return sealed(bytes(image))


def _refusals(script: Script, image: bytes) -> Script:
    """Each must leave the running model as it was, in the middle of a block."""
    model, more = script.model, source_of(script)
    head_bytes = head_type(model).itemsize
    newest = IMAGE_VERSION if script.subject.fails_safe else 1
    script.push(more(model.detector.front_end.epoch_frames + 3))
    for offset in (1, 2, 3, 4):
        offer(script, image, MISALIGNED, model, offset)
    for damaged, status in (
        (b"", LENGTH),
        (bytes(11), LENGTH),
        (bytes(12), MAGIC),
        (image[:-1], LENGTH),
        (image + bytes(4), LENGTH),
        (_edited(model, magic=0x4D544348), MAGIC),
        (_edited(model, version=newest + 1), VERSION),
        (_edited(model, version=0), VERSION),
        (image[:-1] + bytes([image[-1] ^ 128]), CHECKSUM),
        (image[:20] + bytes([image[20] ^ 1]) + image[21:], CHECKSUM),
        (_edited(model, fit=1), SHAPE),
        (sealed(_edited(model, bytes=head_bytes + 7)[: head_bytes + 3]), SHAPE),
        (_edited(model, hold=0), BOUNDS),
    ):
        offer(script, damaged, status, model)
    script.push(more(2 * model.detector.front_end.hop_frames))
    return script


def _vectors(kernel: Rbf, point_bits: int) -> Iterator[tuple[int, Ints, int]]:
    """A place among the three vectors, the entries to put there, and the status."""
    first, bits = kernel.vectors[0], kernel.vector_bits
    count, top = len(first), (1 << bits) - 1
    for place in (0, 2) if count % 4 else ():
        yield place, np.append(first, 1), BOUNDS
    yield 0, np.append(top, first[1:]), OK
    if bits not in (4, 8):
        yield 0, np.append(top + 1, first[1:]), BOUNDS
    if bits >= point_bits and top // 2 + 128 < math.isqrt(INT32_MAX // count) < top - 100:
        for distance in (INT32_MAX, INT32_MAX + 1):
            vector = _at_distance(distance, count, top)
            is_valid = (np.maximum(vector, top - vector) ** 2).sum() <= INT32_MAX
            yield 1, vector, OK if is_valid else BOUNDS


def _rules(model: Model) -> Iterator[tuple[int, dict[str, Any]]]:
    """Fields that could disable a limit or the alarm rule, at their last values and beyond."""

    def edge(
        name: str, last: int, beyond: int, /, **others: int
    ) -> list[tuple[int, dict[str, int]]]:
        return [(OK, others | {name: last}), (BOUNDS, others | {name: beyond})]

    yield from edge("threshold", -INT32_MAX, -INT32_MAX - 1)
    yield from edge("point_top", 3, 2)
    for name in ("rise", "fall"):
        yield from edge(name, 0, 1)  # without evidence
        for last, beyond in ((1, 0), (INT32_MAX, INT32_MAX + 1)):
            yield from edge(name, last, beyond, enough=1, rise=1, fall=1, run=1)
    yield BOUNDS, {"rise": 1, "fall": 1}
    yield from edge("enough", INT32_MAX, INT32_MAX + 1, rise=2**30, fall=1, run=2)
    for last, beyond in ((21, 20), (30, 31)):
        yield from edge("enough", last, beyond, rise=10, fall=1, run=3)
    if model.background:
        yield OK, {"level_step_q10": 0}
        yield from edge("level_step_q10", 255, 256)
        for name in ("calm", "longest_hold"):
            yield from edge(name, 1, 0) + edge(name, 65535, 65536)
    if triggers := model.triggers:
        yield from edge("refractory_frames", triggers.day_frames, triggers.day_frames + 1)
        yield from edge("per_alarm", MOST_TRIGGERS, MOST_TRIGGERS + 1)
        for per_slot, last, beyond in (
            (0, 0, 1),
            (1, 1, 0),
            (1, MOST_SLOTS, MOST_SLOTS + 1),
            (2, MOST_SLOTS + 1, MOST_SLOTS),
            ((MOST_TRIGGERS + 1) // MOST_SLOTS, MOST_TRIGGERS, MOST_TRIGGERS + 1),
        ):
            yield from edge("per_day", last, beyond, per_slot=per_slot)


def _recovery_edges(channels: int) -> Iterator[tuple[str, Any, Any]]:
    """For a score of 807 that stands for 1.0. A patience of 0 is no recovery."""
    for last, beyond in ((0, 1), (10, 9), (4095, 4096)):
        yield "patience", last, beyond
    yield from (("smoothing_bits", 1, 0), ("smoothing_bits", 8, 9))
    yield from (("penalty_decay", 1, 0), ("penalty_decay", INT32_MAX, INT32_MAX + 1))
    yield from (("transient_decisions", 255, 256), ("penalty_step", 100, 101))
    for place in (0, channels - 1):
        is_place = np.arange(channels) == place
        yield "stand_ins", is_place * (channels - 1), is_place * channels


def _bounds(script: Script, linear: Model, rbf: Model, running: Model | None) -> Script:
    built_in, svm = script.model, svm_of(rbf)
    kernel = svm.classifier
    assert isinstance(kernel, Rbf)

    def check(status: int, image: bytes) -> None:
        script.say(Op.INIT)
        script.offer(image)
        head = np.frombuffer(image, head_type(rbf), 1)[0]
        if status:
            script.expect_status(status, running)
        else:
            script.expect(
                {"status": OK, **{n: head[n] for n in ("model_id", "threshold", "score_one")}}
            )

    def limit(model: Model, name: str, last: Any, beyond: Any, **others: Any) -> None:
        check(OK, _edited(model, **{name: last}, **others))
        check(BOUNDS, _edited(model, **{name: beyond}, **others))

    for name, (low, high) in _RANGES.items():
        for last, beyond in [(high, high + 1), *[(low, low - 1)] * (low > 0)]:
            limit(rbf, name, last, beyond)
    for status, fields in _rules(built_in):
        if status == OK or script.subject.fails_safe:  # older firmware refused fewer
            check(status, _edited(linear, **fields))
    if built_in.background and script.subject.fails_safe:
        for name, last, beyond in _recovery_edges(len(built_in.sampling.channels)):
            limit(_recovering(linear), name, last, beyond, score_one=807)
    limit(rbf, "min_hold", 1, 0)
    limit(rbf, "min_hold", 9, 10, hold=9)
    limit(rbf, "hold", 32767, 32768)
    limit(linear, "point_top", 4095, 4096)
    limit(rbf, "point_top", svm.standardiser.top, svm.standardiser.top - 1)
    check(OK, _edited(linear, kernel_fit=1))
    check(SHAPE, _edited(rbf, kernel_fit=1, vectors=1))
    weights = np.resize([-1, 2], svm.dimensions)
    room = INT32_MAX - int(np.abs(weights).sum()) * 4096
    for sign in (1, -1):
        limit(linear, "linear_bias", sign * room, sign * (room + 1), weights=weights)
    check(BOUNDS, _edited(linear, linear_bias=INT32_MAX, weights=0 * weights - 32768))
    room = INT32_MAX - int(((np.abs(kernel.coefficients) * KERNEL_ONE >> 3) + 1).sum())
    limit(rbf, "bias", -room, -room - 1)
    for place in (0, svm.dimensions - 1) if built_in.background else ():
        is_place = np.arange(svm.dimensions) == place
        for last, beyond in ((64, 63), (8128, 8129)):
            limit(rbf, "usual", np.where(is_place, last, 999), np.where(is_place, beyond, 999))
    if adc := built_in.sampling.adc:
        for place in (0, adc.wiring.size - 1):
            wires = np.arange(adc.wiring.size) == place
            limit(rbf, "wiring", wires * (len(adc.inputs) - 1), wires * len(adc.inputs))

    each = vector_bytes(svm.dimensions, kernel.vector_bits)
    table_at, entries = 3 * (each + 2), len(kernel.gaussian.table)
    for place, value, status in (
        (0, KERNEL_ONE + 1, BOUNDS),
        (entries - 1, kernel.gaussian.table[-2], OK),
        (entries - 1, kernel.gaussian.table[-2] + 1, BOUNDS),
        (entries, 65535, OK),
    ):
        check(status, _edited(rbf, {table_at + 2 * place: int(value).to_bytes(2, "little")}))
    for place, entries_given, status in _vectors(kernel, svm.standardiser.bits):
        stored = stored_vectors(entries_given[None], kernel.vector_bits).tobytes()
        check(status, _edited(rbf, {place * each: stored}))
    least = head_type(rbf).itemsize + table_at + 2 * entries + 8
    for size, status in ((least, OK), (least - 1, BOUNDS)):
        check(status, sealed(_edited(rbf, bytes=size)[: size - 4]))
    for vectors in (MOST_VECTORS + 1, 2**31, 2**32 // (each + 2) + 1):
        check(BOUNDS, _edited(rbf, vectors=vectors))
    least = head_type(linear).itemsize + 8
    check(OK, sealed(_edited(linear, bytes=least)[: least - 4]))
    return script
