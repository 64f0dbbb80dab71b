"""Just enough of Thumb and RISC-V to count instructions, and the words that they move."""

from collections.abc import Iterator


def words_moved(code: bytes, is_arm: bool) -> Iterator[int]:
    """To or from memory, for each instruction."""
    halves = (int.from_bytes(code[at : at + 2], "little") for at in range(0, len(code), 2))
    for first in halves:
        if is_arm:
            yield _wide_thumb(first, next(halves)) if first >= 0xE800 else _thumb(first)
        elif first & 3 == 3:
            next(halves)
            yield int(first & 0x5F == 0x03)  # the load and store opcodes
        else:
            yield int(first & 0x6001 == 0x4000)  # c.lw, c.sw, and their forms for the stack


def _thumb(half: int) -> int:
    if half & 0xF600 == 0xB400:  # push, pop
        return (half & 0x1FF).bit_count()
    if half & 0xF000 == 0xC000:  # ldm, stm
        return (half & 0xFF).bit_count()
    return int(0x4800 <= half < 0xA000)


def _wide_thumb(first: int, second: int) -> int:
    if first & 0xFE40 == 0xE800:  # ldm, stm
        return second.bit_count()
    if first & 0xFE40 == 0xE840:  # ldrd and strd, or else a table branch
        return 2 if first & 0x0120 else 1
    if first & 0xFF20 == 0xED00:  # vldr, vstr
        return 2 if second & 0x0100 else 1
    if first & 0xFE00 == 0xEC00 and first & 0x01A0:  # vldm, vstm
        return second & 0xFF
    return int(first & 0xFE00 == 0xF800)
