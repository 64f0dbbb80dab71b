"""The converter's lead-off bits: for each input, brief and lasting, and across a restart."""

from ictus_sim.surrogate import baseline_features
from ictus_sim.verify.checks.calls import ALWAYS, source_of
from ictus_sim.verify.script import Op, Script, Subject
from ictus_trainer.runtime.quality import hold_off_decisions

MOST_INPUTS = 20


def script_for(subject: Subject) -> Script:
    script, model = Script("lead-off", subject), subject.model
    more, features, front_end = (
        source_of(script),
        baseline_features(model),
        model.detector.front_end,
    )
    adc, settle = model.sampling.adc, hold_off_decisions(front_end, model.any_guard)
    inputs, wire = (len(adc.inputs), int(adc.wiring[0, 0])) if adc else (len(features), 0)

    def decide(repeats: int = 1) -> None:
        script.decide(features, front_end.hop_frames, repeats)

    script.set_threshold(ALWAYS)
    decide(model.alarm.run)
    for beyond in (inputs, inputs + 1, inputs + 4, 65535):  # which Python would refuse
        script.say([Op.LEAD_OFF, beyond, True])
    script.set_lead_off(wire, False)
    decide()
    for input in sorted({*range(min(inputs, MOST_INPUTS)), inputs - 1}):
        for off in (True, False, False):
            script.set_lead_off(input, off)
        for repeats in (1, max(settle - 1, 1), 1):
            decide(repeats)
    for off in (True, False):  # one by one until it is blind, and back
        for input in range(inputs):
            script.set_lead_off(input, off)
            if input < 2 or input >= inputs - 2:
                decide(settle + 1)
    for is_load in [False] + [True] * subject.is_loadable:
        for stays_off in (True, False):
            script.set_lead_off(wire, True)
            decide()
            script.set_lead_off(wire, stays_off)
            if is_load:
                script.load(model)
            else:
                script.resume()
            script.push(more(front_end.epoch_frames + min(settle, 12) * front_end.hop_frames))
    return script
