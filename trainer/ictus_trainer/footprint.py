"""What a model takes on a 32-bit device, worked out without a compiler."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Footprint:
    """Tables and state are exact. Code and stack are bounds, which tests hold to real builds."""

    table_bytes: int = 0
    code_bytes: int = 0
    state_bytes: int = 0
    scratch_bytes: int = 0
    """Needed only during a decision, so it shares its place with the frames that await a block."""
    stack_bytes: int = 0

    def __add__(self, other: "Footprint") -> "Footprint":
        return Footprint(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


def in_words(size_bytes: int) -> int:
    return -(-size_bytes // 4) * 4
