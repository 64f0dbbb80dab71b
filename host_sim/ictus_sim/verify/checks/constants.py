"""The header's constants, and the self-test."""

import zlib

from ictus_codegen.library import Library
from ictus_sim.surrogate import surrogate_noise
from ictus_sim.verify.script import Op, Script, Subject
from ictus_trainer.detectors import on_device
from ictus_trainer.features.footprint import BLOCK_FRAMES
from ictus_trainer.model.image import MOST_VECTORS
from ictus_trainer.model.saved import saved_bytes


def shape(subject: Subject) -> Script:
    """With frames of another shape there is nothing to stream, so this comes first."""
    script, model = Script(None, subject, is_fresh=False), subject.model
    script.say(Op.SHAPE)
    script.expect(
        {
            "number of channels": len(model.sampling.channels),
            "number of features": len(subject.feature_stages()),
            "number of frames in a hop": model.detector.front_end.hop_frames,
            "number of frames in a block": BLOCK_FRAMES,
            "number of inputs": len(model.sampling.adc.inputs) if model.sampling.adc else 0,
        }
    )
    return script


def constants(subject: Subject, library: Library) -> Script:
    """These catch an edit to a table that no signal happened to show."""
    model, script = library.model, Script(None, subject, is_fresh=False)
    sampling, rule, front_end = model.sampling, model.alarm, model.detector.front_end
    wanted = {
        "sample rate in mHz": sampling.rate_millihz,
        "nanovolts per count": sampling.nanovolts_per_count,
        "CRC of the channel names": zlib.crc32(sampling.channel_list.encode(errors="replace")),
        "hops in an epoch": front_end.epoch_hops,
        "features of a channel": front_end.feature_count,
        "score of 1.0": model.detector.score_one,
        "threshold": rule.threshold,
        "run": rule.run,
        "least hold": rule.min_hold,
        "hold": rule.hold,
        "model id": model.id,
        "CRC of the tables": library.tables_crc,
        "state fitting its stated bytes": 1,
    }
    if subject.fails_safe:
        wanted["stated bytes of the state"] = library.state_bytes
        wanted["saved bytes"] = saved_bytes(model)
    if evidence := rule.evidence:
        wanted |= {f"evidence {n}": getattr(evidence, n) for n in ("enough", "rise", "fall")}
    if model.triggers:
        limits = model.triggers.model_dump(exclude={"day_frames"})
        wanted |= {f"triggers {name}": limit for name, limit in limits.items()}
    if adc := sampling.adc:
        converter = adc.converter
        wanted |= {"ADC bits": adc.bits, "ADC zero": converter.zero}
        wanted |= dict(zip(("lower rail", "upper rail"), converter.rails, strict=True))
        wanted["ADC word of all ones"] = 65535 if converter.word_type == "uint16" else -1
        wanted["bytes of an ADC word"] = int(converter.word_type[-2:]) // 8
    if library.is_loadable:
        wanted["most vectors"] = MOST_VECTORS
    elif subject.has_controls and (kernel := on_device(model.detector).gaussian):
        # A slip in their last digit shows only at a few distances in millions.
        wanted |= {"kernel's rate": kernel.rate_q28, "kernel's reach": kernel.reach}
    script.say(Op.CONSTANTS)
    script.expect(wanted)
    return script


def self_test(subject: Subject, can_corrupt: bool) -> Script:
    script = Script(None, subject, is_fresh=False)
    for wrong in [1, 2, 3] * can_corrupt + [0]:
        stage = f"self-test{' with a wrong answer' * bool(wrong)}"
        script.say([Op.SELF_TEST, wrong])
        script.expect({stage: not wrong, f"{stage} in a given state": not wrong})
        script.started()  # it leaves the state initialised, even if it fails
        epochs = 1 if wrong else 4
        script.push(
            surrogate_noise(subject.model, epochs * subject.model.detector.front_end.epoch_frames)
        )
    return script
