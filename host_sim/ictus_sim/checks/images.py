"""The loader: each of its refusals, each bound from both sides, and what it then runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ictus_sim.checks.calls import ALWAYS, source_of
from ictus_sim.checks.classifier import script_for
from ictus_sim.likeness import usual_features
from ictus_sim.script import Op, Script, Subject
from ictus_trainer.base.schema import INT32_MAX
from ictus_trainer.classifiers.linear import Linear
from ictus_trainer.classifiers.rbf import KERNEL_ONE, Gaussian, Rbf, vector_bytes
from ictus_trainer.classifiers.standardiser import Standardiser
from ictus_trainer.model.image import MOST_VECTORS, head_type, kernel_widths, pack, sealed, svm_of
from ictus_trainer.model.model import Model

OK, MISALIGNED, LENGTH, MAGIC, VERSION, CHECKSUM, SHAPE, BOUNDS = range(8)
_RANGES = {
    "score_one": (1, INT32_MAX),
    "run": (1, 32767),
    "enough": (0, INT32_MAX),
    "rise": (0, INT32_MAX),
    "fall": (0, INT32_MAX),
    "level_step_q10": (0, 255),
    "calm": (0, 65535),
    "longest_hold": (0, 65535),
    "per_day": (0, 65535),
    "gain_shift": (0, 31),
    "term_shift": (0, 30),
    "distance_shift": (0, 31),
}


def offer(script: Script, image: bytes, status: int, running: Model, offset: int = 0) -> None:
    words = np.frombuffer(image + bytes(-len(image) % 4), "<u4")
    script.say([Op.LOAD, offset, len(image), len(words)], words)
    script.expect_status(status, running)


def loading(subject: Subject) -> Script:
    script = Script("loading the image", subject, is_fresh=False)
    script.say(Op.INIT)
    offer(script, pack(subject.model), OK, subject.model)
    return script


def scripts(built_in: Model) -> Iterator[Script]:
    subject, (linear, rbf) = Subject(built_in), _others(built_in)
    yield _refusals(Script("images that must be refused", subject), pack(built_in))
    yield _bounds(Script("images at their bounds", subject), linear, rbf)
    for other in (linear, rbf):
        script = Script("another model in mid-stream", subject)
        more, front_end = source_of(script), built_in.detector.front_end
        script.set_threshold(ALWAYS)
        script.push(more(front_end.epoch_frames + 5 * front_end.hop_frames + 3))
        offer(script, pack(other), OK, other)
        script.stream.load(other)
        script.push(more(4 * front_end.epoch_frames))
        script.set_threshold(ALWAYS)
        for _ in range(other.alarm.run + 2):
            script.decide(usual_features(built_in), front_end.hop_frames)
        yield script
        yield script_for(Subject(other, is_loaded=True))


def _others(model: Model) -> tuple[Model, Model]:
    """A linear model and an RBF that fit the same firmware, and differ wherever they may."""
    svm, widths, rng = svm_of(model), kernel_widths(model), np.random.default_rng(0)
    count, own = svm.dimensions, svm.standardiser

    def changed(part: Any, **fields: Any) -> Any:
        return part and part.model_copy(update=fields)

    def with_svm(bits: int, **fields: Any) -> Model:
        shift = min(max(own.shift + own.bits - bits, 0), 31)
        scale = Standardiser(bits=bits, shift=shift, offsets=own.offsets - 1, gains=own.gains)
        detector = changed(model.detector, svm=changed(svm, standardiser=scale, **fields))
        adc = model.sampling.adc
        sampling = changed(
            model.sampling, adc=changed(adc, wiring=adc.wiring[::-1]) if adc else None
        )
        rule = changed(model.alarm, threshold=7, evidence=None, run=2, min_hold=3, hold=4)
        background = changed(model.background, step_q10=101, calm=3, longest_hold=4)
        triggers = changed(model.triggers, refractory_frames=3, per_alarm=2, per_day=0)
        parts = {"alarm": rule, "background": background, "triggers": triggers}
        return changed(model, detector=detector, sampling=sampling, **parts)  # type: ignore[no-any-return]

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
    return with_svm(12, classifier=linear, screen=None), with_svm(
        bits, classifier=rbf, screen=screen
    )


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
        (_edited(model, version=2), VERSION),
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


def _bounds(script: Script, linear: Model, rbf: Model) -> Script:
    built_in, svm = script.model, svm_of(rbf)
    kernel = svm.classifier
    assert isinstance(kernel, Rbf)

    def check(status: int, image: bytes) -> None:
        script.say(Op.INIT, Op.LOAD, 0, len(image), -(-len(image) // 4))
        script.say(np.frombuffer(image + bytes(-len(image) % 4), "<u4"))
        head = np.frombuffer(image, head_type(rbf), 1)[0]
        if status:
            script.expect_status(status, built_in)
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
        usual = np.full(svm.dimensions, 999)
        for last, beyond in ((64, 63), (8128, 8129)):
            limit(
                rbf,
                "usual",
                *(np.where(np.arange(len(usual)) == place, v, usual) for v in (last, beyond)),
            )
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
    ):
        check(status, _edited(rbf, {table_at + 2 * place: int(value).to_bytes(2, "little")}))
    if svm.dimensions % 4:
        for vector in (1, 3):
            check(BOUNDS, _edited(rbf, {vector * each - 1: b"\x10"}))
    if kernel.vector_bits not in (4, 8):
        check(BOUNDS, _edited(rbf, {0: b"\xff\xff"[: 1 + (kernel.vector_bits > 8)]}))
    least = head_type(rbf).itemsize + table_at + 2 * entries + 8
    for size, status in ((least, OK), (least - 1, BOUNDS)):
        check(status, sealed(_edited(rbf, bytes=size)[: size - 4]))
    for vectors in (MOST_VECTORS + 1, 2**31, 2**32 // (each + 2) + 1):
        check(BOUNDS, _edited(rbf, vectors=vectors))
    least = head_type(linear).itemsize + 8
    check(OK, sealed(_edited(linear, bytes=least)[: least - 4]))
    return script
