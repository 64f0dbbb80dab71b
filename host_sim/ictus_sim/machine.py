"""What the host and the emulators have in common: somewhere to call the harness."""

from collections.abc import Mapping
from typing import Protocol

from ictus_sim.toolchain import Toolchain

CALL_TIMEOUT_S = 60
ENTRY_POINTS = ("sim_run", "sim_init", "sim_describe", "sim_self_test", "sim_front_hop")


class CrashError(Exception):
    """The C stopped, or never did. Only edited or miscompiled code does either."""


class Machine(Protocol):
    def call(self, function: str, argument: bytes, room_bytes: int) -> bytes: ...

    def close(self) -> None: ...


def start_machine(toolchain: Toolchain, files: Mapping[str, bytes], origin: str) -> Machine:
    if toolchain.target.is_host:
        from ictus_sim.host import Host

        return Host(toolchain.build(files, origin), origin)
    from ictus_sim.emulator import Emulator

    return Emulator(toolchain.target, toolchain.build(files, origin, ENTRY_POINTS))
