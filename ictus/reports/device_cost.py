"""What a model costs, for the tables of evaluations and studies."""

from collections.abc import Sequence
from typing import Any

from ictus_codegen.library import render_library
from ictus_sim.build.source import generated_source
from ictus_sim.build.toolchain import find_toolchain
from ictus_sim.machines.targets import target_named
from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.evaluation.cross_validation import Trial
from ictus_trainer.model.model import Model


def largest_model(trials: Sequence[Trial]) -> Model:
    return max((trial.model for trial in trials), key=lambda model: model.footprint.flash_bytes)


def device_cost(model: Model, target: str, compiler: str | None) -> dict[str, Any] | None:
    """Measured under emulation or, without the tools for that, estimated. None if host-only."""
    if model.detector.traits.why_host_only:
        return None
    fields = ("flash_bytes", "ram_bytes", "instructions_per_s", "target", "compiler")
    try:
        toolchain = find_toolchain(target_named(target), compiler)
        from ictus_sim.profile.cost import measure_cost  # refuses, without the emulator

        source = generated_source(render_library(model))
        measured = measure_cost(model, source, toolchain, seeks_worst=False)
    except IctusError as error:
        warn(f"Sizes are estimates, and instructions are not counted. {error}")
        footprint = model.footprint
        estimated = {"flash_bytes": footprint.flash_bytes, "ram_bytes": footprint.ram_bytes}
        return {"measured": False, **dict.fromkeys(fields), **estimated}
    return {"measured": True, **{name: getattr(measured, name) for name in fields}}
