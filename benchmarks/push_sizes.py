"""Instructions for each sample and channel, by the number of frames in a push. Emulated."""

import warnings
from typing import Any

import ictus
from excerpts import DATA
from peers import markdown_table

PATIENT = DATA / "chbmit-18ch" / "chb01"
PUSH_FRAMES = (1, 8, 32, 128)
TARGETS = ("cortex-m4", "cortex-m0plus", "rv32imc")
SIZES = {"Worst push": "worst_push_instructions", "Flash": "flash_bytes", "RAM": "ram_bytes"}
# The excerpts hold only pairs, so each of the converter's inputs is given one.
INPUTS = "FP1-F7,F7-T7,T7-P7,P7-O1,FP2-F8,F8-T8,T8-P8,P8-O2"
MODELS: dict[str, dict[str, Any]] = {
    "Default": {},
    "Default, 8 inputs of 24 bits": {"adc": "ads1299", "inputs": INPUTS, "rate": 256},
    "`shoeb2003`": {"preset": "shoeb2003"},
}


def main() -> None:
    warnings.simplefilter("ignore", ictus.IctusWarning)
    models = {name: ictus.train(PATIENT, **options) for name, options in MODELS.items()}
    rows, compilers = [], {}
    for target in TARGETS:
        for name, model in models.items():
            costs = [
                ictus.profile(model, PATIENT, target=target, compiler="gcc", push_frames=frames)
                for frames in PUSH_FRAMES
            ]
            rows.append([target, name, *(f"{c.instructions_per_sample:.1f}" for c in costs)])
            rows[-1] += [f"{getattr(costs[-1], field):,}" for field in SIZES.values()]
            compilers[costs[0].compiler] = None
    print(markdown_table(["Target", "Model", *map(str, PUSH_FRAMES), *SIZES], rows, labels=2))
    print(f"\nCompilers: {', '.join(compilers)}.")


if __name__ == "__main__":
    main()
