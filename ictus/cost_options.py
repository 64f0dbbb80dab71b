"""Where `evaluate` and `study` measure cost. Only the standard library is imported."""

from dataclasses import dataclass

from ictus_trainer.base.options import NAME, choice, option

_GROUP = "Cost"


@dataclass(frozen=True)
class CostOptions:
    target: str = option(
        "cortex-m4", _GROUP, "The emulated part.", choice("cortex-m0plus", "cortex-m4", "rv32imc")
    )
    compiler: str | None = option(None, _GROUP, "zig, gcc (the target's own) or a command.", NAME)
