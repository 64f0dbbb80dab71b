"""The processors that generated C can be run on."""

from dataclasses import dataclass

from ictus_trainer.base.errors import IctusError


@dataclass(frozen=True)
class Target:
    name: str
    gcc: tuple[str, ...]
    """The names that its GCC goes by."""
    gcc_flags: str = ""
    zig_flags: str = ""
    branch_cycles: int = 0
    """What a taken branch is assumed to cost beyond its one cycle."""

    @property
    def is_host(self) -> bool:
        return self.name == "host"

    @property
    def is_arm(self) -> bool:
        return self.name.startswith("cortex")


_ARM_GCC = ("arm-none-eabi-gcc",)
TARGETS = {
    target.name: target
    for target in (
        Target("host", ("gcc",)),
        Target(
            "cortex-m0plus",
            _ARM_GCC,
            "-mthumb -mcpu=cortex-m0plus",
            "-target thumb-freestanding-eabi -mcpu=cortex_m0plus",
            branch_cycles=1,
        ),
        Target(
            "cortex-m4",
            _ARM_GCC,
            "-mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16",
            "-target thumb-freestanding-eabihf -mcpu=cortex_m4+vfp4d16sp",
            branch_cycles=2,
        ),
        Target(
            "rv32imc",
            ("riscv64-unknown-elf-gcc", "riscv32-unknown-elf-gcc", "riscv-none-elf-gcc"),
            "-march=rv32imc -mabi=ilp32 -mno-relax",
            "-target riscv32-freestanding-none -mcpu=generic_rv32+m+c",
            branch_cycles=2,
        ),
    )
}


def target_named(name: str) -> Target:
    if name not in TARGETS:
        raise IctusError(f"There is no target '{name}'. Choose from {', '.join(TARGETS)}.")
    return TARGETS[name]
