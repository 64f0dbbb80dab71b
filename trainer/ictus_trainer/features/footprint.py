"""What a model takes on a 32-bit device, worked out without a compiler.

Training must give the same file whichever compilers are installed, so budgets rest on this.
"""

from dataclasses import astuple, dataclass

BLOCK_FRAMES = 8
"""A device works on this many frames at once, so a hop must be a multiple of it."""


@dataclass(frozen=True)
class Footprint:
    """Tables are exact. State, code and stack are bounds, which tests hold to real builds."""

    table_bytes: int = 0
    code_bytes: int = 0
    kept_bytes: int = 0
    """State that lasts from one decision to the next."""
    scratch_bytes: int = 0
    """State that is needed only during a decision."""
    staging_bytes: int = 0
    """Frames that await a whole block. They share their place with the scratch."""
    stack_bytes: int = 0

    def __add__(self, other: "Footprint") -> "Footprint":
        return Footprint(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))

    @property
    def flash_bytes(self) -> int:
        return self.table_bytes + self.code_bytes

    @property
    def state_bytes(self) -> int:
        """The most that `ictus_state` takes."""
        return self.kept_bytes + max(self.scratch_bytes, self.staging_bytes)

    @property
    def ram_bytes(self) -> int:
        return self.state_bytes + self.stack_bytes


def stream_footprint(channels: int) -> Footprint:
    """What every detector needs: pushes, blocks and the alarm."""
    return Footprint(
        code_bytes=900, kept_bytes=28, staging_bytes=2 * BLOCK_FRAMES * channels, stack_bytes=256
    )


def in_words(size_bytes: int) -> int:
    return -(-size_bytes // 4) * 4
