"""The firmware project that goes around a library, for one board."""

from dataclasses import dataclass

from ictus_codegen.library import Library
from ictus_codegen.sources import Sources, firmware_folder
from ictus_trainer.base.errors import IctusError


@dataclass(frozen=True)
class Cpu:
    processor: str
    startup: str
    compiler: str
    debian_package: str


@dataclass(frozen=True)
class Board:
    cpu: Cpu
    flags: str


_CORTEX_M = Cpu("arm", "cortex_m.c", "arm-none-eabi-gcc", "gcc-arm-none-eabi")
_RISCV = Cpu("riscv32", "riscv.c", "riscv64-unknown-elf-gcc", "gcc-riscv64-unknown-elf")
BOARDS = {
    "microbit": Board(_CORTEX_M, "-mcpu=cortex-m0 -mthumb"),
    "mps2-an386": Board(_CORTEX_M, "-mcpu=cortex-m4 -mthumb -mfloat-abi=soft"),
    # In version 2.2 of the ISA, rv32imac includes the CSR instructions.
    "riscv-virt": Board(_RISCV, "-march=rv32imac -mabi=ilp32 -misa-spec=2.2"),
}


def board_files(library: Library, name: str) -> dict[str, str]:
    """File names and their text. All of them are the user's to edit."""
    if name not in BOARDS:
        raise IctusError(f"--board {name}: is unknown. Choose from {', '.join(BOARDS)}.")
    board, sources = BOARDS[name], Sources(library.prefix)
    files = {
        f"{folder}/{path.name}": sources.firmware(f"boards/{folder}/{path.name}")
        for folder in ("app", name)
        for path in (firmware_folder() / "boards" / folder).iterdir()
        if path.suffix in (".c", ".h", ".ld")
    }
    context = {"name": name, "board": board}
    return files | {
        f"{name}/startup.c": sources.firmware(f"boards/cpu/{board.cpu.startup}"),
        f"{name}/toolchain.cmake": sources.render("boards/toolchain.cmake.j2", **context),
        "CMakeLists.txt": sources.render("boards/CMakeLists.txt.j2", **context),
    }
