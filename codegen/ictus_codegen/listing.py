"""What a detector's template asks for as it renders: code, constants, tables and state."""

import zlib
from dataclasses import dataclass, field

import numpy as np

from ictus_codegen.amalgamation import Amalgamation
from ictus_codegen.c_text import c_list
from ictus_trainer.base.schema import Ints
from ictus_trainer.model.image import stored_vectors


@dataclass(frozen=True)
class Table:
    name: str
    c_type: str
    length: int
    crc_kind: str
    """Which of the self-test's CRC routines reads it."""
    content: bytes


@dataclass
class Listing:
    """Templates know it as `c`. Parts are named by their paths under firmware/."""

    prefix: str
    parts: Amalgamation
    constants: dict[str, tuple[object, str]] = field(default_factory=dict)
    tables: list[Table] = field(default_factory=list)
    members: list[str] = field(default_factory=list)
    kept: dict[str, str] = field(default_factory=dict)

    def use(self, *names: str) -> None:
        self.parts.use(*names)

    def remember(self, declaration: str) -> None:
        """Adds a member to the state, for what a detector carries between decisions."""
        self.members.append(declaration)

    def keep(self, c_type: str, name: str) -> None:
        """The same, for what outlasts `ictus_resume`."""
        self.kept[name] = c_type

    def define(self, name: str, value: object, comment: str = "") -> None:
        self.constants[name] = value, comment

    def table(self, c_type: str, name: str, values: Ints, form: str = "{}") -> str:
        values = np.ravel(values)
        stored = _stored(values, c_type)
        table = Table(name, c_type, len(values), str(8 * stored.itemsize), stored.tobytes())
        return self._define(table, c_list(map(form.format, values)))

    def taps(self, name: str, newest_first: Ints) -> str:
        return self.pairs(name, newest_first[1::2], newest_first[::2])

    def pairs(self, name: str, firsts: Ints, seconds: Ints) -> str:
        pairs = np.column_stack([firsts, seconds])
        content = _stored(pairs, "int16_t").tobytes()
        rows = (f"    {self.prefix.upper()}_PAIR({older}, {newer})" for older, newer in pairs)
        table = Table(name, f"{self.prefix}_pair", len(pairs), "pairs", content)
        return self._define(table, ",\n".join(rows))

    def vectors(self, name: str, vectors: Ints, bits: int) -> str:
        stored = stored_vectors(vectors, bits)
        kind = str(8 * stored.itemsize)
        table = Table(name, f"{self.prefix}_vector", len(stored), kind, stored.tobytes())
        rows = (c_list(row, "    {{", "      ") + "}}" for row in stored)
        return self._define(table, ",\n".join(rows))

    @property
    def tables_crc(self) -> int:
        return zlib.crc32(b"".join(table.content for table in self.tables))

    def _define(self, table: Table, rows: str) -> str:
        self.tables.append(table)
        return f"const {table.c_type} {table.name}[{table.length}] = {{\n{rows}\n}};"


def _stored(values: Ints, c_type: str) -> Ints:
    stored: Ints = values.astype(np.dtype(c_type.removesuffix("_t")).newbyteorder("<"))
    if not np.array_equal(stored, values):
        raise OverflowError(f"a table does not fit {c_type}")
    return stored
