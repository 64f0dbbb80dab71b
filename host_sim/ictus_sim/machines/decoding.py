"""Just enough of Thumb and RISC-V to count instructions, and to estimate their cycles."""

from collections.abc import Iterator
from typing import Literal, NamedTuple


class Instruction(NamedTuple):
    kind: Literal["load", "store", "indexed store", "multiple", "multiply", "call", "other"]
    words: int = 0
    """Moved to or from memory."""


_LOAD, _STORE, _OTHER = Instruction("load", 1), Instruction("store", 1), Instruction("other")
_INDEXED_STORE = Instruction("indexed store", 1)


def decode(code: bytes, is_arm: bool) -> Iterator[tuple[int, Instruction]]:
    """Each instruction, with its offset."""
    halves = ((at, int.from_bytes(code[at : at + 2], "little")) for at in range(0, len(code), 2))
    for at, first in halves:
        if is_arm:
            yield at, _wide_thumb(first, next(halves)[1]) if first >= 0xE800 else _thumb(first)
        elif first & 3 == 3:
            next(halves)
            yield at, {0x03: _LOAD, 0x23: _STORE}.get(first & 0x7F, _OTHER)
        else:  # c.lw, c.sw, and their forms for the stack
            yield at, {0x4000: _LOAD, 0xC000: _STORE}.get(first & 0xE001, _OTHER)


def _thumb(half: int) -> Instruction:
    if half & 0xF600 == 0xB400:  # push, pop
        return Instruction("multiple", (half & 0x1FF).bit_count())
    if half & 0xF000 == 0xC000:  # ldm, stm
        return Instruction("multiple", (half & 0xFF).bit_count())
    if 0x5000 <= half < 0x5600:
        return _INDEXED_STORE
    if 0x4800 <= half < 0xA000:
        return _STORE if half >= 0x6000 and not half & 0x0800 else _LOAD
    return Instruction("multiply") if half & 0xFFC0 == 0x4340 else _OTHER


def _wide_thumb(first: int, second: int) -> Instruction:
    if first & 0xFE40 == 0xE800:  # ldm, stm
        return Instruction("multiple", second.bit_count())
    if first & 0xFE40 == 0xE840:  # ldrd and strd, or else a table branch
        return Instruction("multiple", 2 if first & 0x0120 else 1)
    if first & 0xFF20 == 0xED00:  # vldr, vstr
        return Instruction("multiple", 2 if second & 0x0100 else 1)
    if first & 0xFE00 == 0xEC00 and first & 0x01A0:  # vldm, vstm
        return Instruction("multiple", second & 0xFF)
    if first & 0xFE00 == 0xF800:
        is_indexed = not first & 0x0080 and not second & 0x0FC0
        return _LOAD if first & 0x0010 else _INDEXED_STORE if is_indexed else _STORE
    return Instruction("call") if first >> 11 == 0x1E and second >> 14 == 3 else _OTHER
