"""What a detector's template asks for as it renders: parts, switches, constants and tables."""

import re
import zlib
from dataclasses import dataclass, field

import numpy as np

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
    parts: list[str] = field(default_factory=list)
    switches: set[str] = field(default_factory=set)
    constants: dict[str, str] = field(default_factory=dict)
    fields: dict[str, object] = field(default_factory=dict)
    """Of the `ictus_model` that is built in."""
    tables: list[Table] = field(default_factory=list)

    def use(self, *names: str) -> None:
        self.parts += names

    def switch_on(self, *names: str) -> None:
        """ictus_config.h.j2 says what each means."""
        self.switches.update(names)

    def define(self, name: str, value: object, comment: str = "") -> None:
        self.constants[name] = f"#define {name} {value}" + f" /* {comment} */" * bool(comment)

    def define_lines(self, name: str, lines: list[str]) -> None:
        self.define(name, "".join(f"\\\n    {line} " for line in lines).rstrip())

    def definitions(self, text: str, known: str = "") -> str:
        """Of the constants that `text` uses and `known` does not define."""
        used = {*re.findall(r"\w+", text)}
        used |= {*re.findall(r"\w+", " ".join(self.constants.get(name, "") for name in used))}
        used -= {*re.findall(r"#define (\w+)", known)}
        return "\n".join(line for name, line in self.constants.items() if name in used)

    def table(self, c_type: str, name: str, values: Ints, form: str = "{}", field: str = "") -> str:
        """`field` is the member of `ictus_model` that points to it, if one does."""
        self.fields |= {field: name} if field else {}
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
        stored, self.fields["vectors"] = stored_vectors(vectors, bits), len(vectors)
        kind = str(8 * stored.itemsize)
        table = Table(name, f"{self.prefix}_vector", len(stored), kind, stored.tobytes())
        rows = (c_list(row, "    {{", "      ") + "}}" for row in stored)
        return self._define(table, ",\n".join(rows))

    @property
    def initialisers(self) -> list[str]:
        return [f".{name} = {value}," for name, value in self.fields.items()]

    @property
    def declarations(self) -> list[str]:
        return [f"extern const {each.c_type} {each.name}[{each.length}];" for each in self.tables]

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
