"""What the host and the emulators have in common: somewhere to call the harness."""

from typing import Protocol

CALL_TIMEOUT_S = 60


class CrashError(Exception):
    """The C stopped, or never did. Only edited or miscompiled code does either."""


class Machine(Protocol):
    def call(self, function: str, argument: bytes, room_bytes: int) -> bytes: ...

    def close(self) -> None: ...
