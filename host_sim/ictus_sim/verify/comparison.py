"""Where the C and the reference first part."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mismatch:
    signal: str | None
    decision: int | None
    """Counted from 0 at the start of the signal."""
    stage: str
    python: int | str
    c: int | str

    def __str__(self) -> str:
        place = [self.signal, None if self.decision is None else f"decision {self.decision}"]
        where = ", ".join(part for part in [*place, self.stage] if part)
        return f"{where}: Python has {self.python}, C has {self.c}"
