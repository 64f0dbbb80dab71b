"""Counts what an emulated processor executes."""

import bisect
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

import unicorn

from ictus_sim.decoding import words_moved
from ictus_sim.emulator import FLASH, STACK_BYTES, STACK_TOP, Emulator

_PAINT = b"\xa5"


class Meter:
    """Counts by basic block, from its code.

    A hook on each instruction would miss those that an IT block skips, and one on memory makes
    unicorn 2.1 run the wrong instructions after an IT block.
    """

    def __init__(self, emulator: Emulator) -> None:
        self._emulator = emulator
        self._blocks: dict[tuple[int, int], tuple[int, int]] = {}
        self._next_address, self._lowest_sp = 0, STACK_TOP
        self.reset()
        emulator.cpu.mem_write(STACK_TOP - STACK_BYTES, _PAINT * STACK_BYTES)
        emulator.cpu.hook_add(unicorn.UC_HOOK_BLOCK, self._on_block)
        emulator.cpu.ctl_flush_tb()  # code that has already run was translated without the hook

    def reset(self) -> None:
        """Starts the counts again. The stack's peak is kept."""
        self.instructions = self.accesses = self.branches = 0
        self._by_address: Counter[int] = Counter()

    @property
    def estimated_cycles(self) -> int:
        """One for each instruction, one more for each word moved, and a refill for each branch."""
        return (
            self.instructions + self.accesses + self._emulator.target.branch_cycles * self.branches
        )

    @property
    def stack_bytes(self) -> int:
        """Paint finds the deepest write, and the stack pointer any room reserved beyond it."""
        stack = bytes(self._emulator.cpu.mem_read(STACK_TOP - STACK_BYTES, STACK_BYTES))
        return max(len(stack.lstrip(_PAINT)), STACK_TOP - self._lowest_sp)

    def instructions_by_function(self) -> Counter[tuple[str, int]]:
        """By the file and line of each; no file for code without debugging information."""
        functions = sorted(_functions(self._emulator.elf))
        counts: Counter[tuple[str, int]] = Counter()
        for address, count in self._by_address.items():
            place = bisect.bisect(functions, address, key=lambda function: function[0]) - 1
            is_known = place >= 0 and address < functions[place][1]
            counts[functions[place][2:] if is_known else ("", 0)] += count
        return counts

    def _on_block(self, cpu: Any, address: int, size: int, _data: object) -> None:
        if (address, size) not in self._blocks:
            code = bytes(cpu.mem_read(address, size))
            moved = list(words_moved(code, self._emulator.target.is_arm))
            self._blocks[address, size] = len(moved), sum(moved)
            self._lowest_sp = min(self._lowest_sp, cpu.reg_read(self._emulator.sp))
        length, accesses = self._blocks[address, size]
        self.instructions += length
        self.accesses += accesses
        self._by_address[address] += length
        self.branches += address != self._next_address
        self._next_address = address + size


def _functions(elf: Any) -> Iterator[tuple[int, int, str, int]]:
    """The start, end, source file and line of each function that was linked."""
    for unit in elf.get_dwarf_info().iter_CUs():
        top = unit.get_top_DIE()
        file = PurePath(top.attributes["DW_AT_name"].value.decode(errors="replace")).name
        for entry in top.iter_children():
            if entry.tag == "DW_TAG_subprogram" and "DW_AT_high_pc" in entry.attributes:
                start = entry.attributes["DW_AT_low_pc"].value & ~1
                end = start + entry.attributes["DW_AT_high_pc"].value
                if "DW_AT_abstract_origin" in entry.attributes:  # a compiler's special copy
                    entry = entry.get_DIE_from_attribute("DW_AT_abstract_origin")
                if start >= FLASH:
                    yield (
                        start,
                        end,
                        file,
                        getattr(entry.attributes.get("DW_AT_decl_line"), "value", 0),
                    )
