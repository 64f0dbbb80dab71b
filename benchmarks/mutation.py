"""Small changes to C: to an operator, a constant, a statement or an instruction."""

import re
import subprocess
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

_PAIRS = (
    "< <=, <= <, > >=, >= >, == !=, != ==, + -, - +, * /, / *, % /, << >>, >> <<, & |, | &, ^ |, "
    "&& ||, || &&, += -=, -= +=, *= +=, /= *=, ^= |=, <<= >>=, >>= <<=, ++ --, -- ++, true false, "
    "false true, adds subs, subs adds, add sub, sub add, muls ands, lsrs lsls, lsls lsrs, "
    "asrs lsls, asr lsl, lsr lsl, strh strb, str strh, ldrh ldrb, ldrsh ldrh, bpl bmi, bne beq, "
    "beq bne, eors orrs, eor orr, orrs ands, mvns movs, sxth uxth, smlad smlsd, smuad smusd, "
    "smlsdx smladx, smusdx smuadx, shadd16 sadd16, uxtab16 uxtab, ssat usat"
)
_OTHERS = dict(pair.split() for pair in _PAIRS.split(", ")) | {"!": ""}
_TOKEN = re.compile(r"(?<= )[-+*/%<>=!&|^]+(?= |$)|\+\+|--|!(?=[a-z(])|\b0x[0-9A-Fa-f]+u?|\w+")
_STATEMENT = re.compile(r"\s+(?!return\b)[*(]*[\w.>\[\]-]+ ?([-+*/^|<>]*= |\(|\+\+|--|;).*;?")


@dataclass(frozen=True)
class Mutant:
    """Two are the same if they make the same change to the same line of the same part."""

    part: str
    before: str
    after: str
    occurrence: int
    file: str = field(compare=False)
    line: int = field(compare=False)

    def applied(self, text: str) -> str:
        lines = text.split("\n")
        return "\n".join([*lines[: self.line], self.after, *lines[self.line + 1 :]])


def compiled_lines(folder: Path, file: str, compiler: Sequence[str]) -> set[int]:
    """Those that the preprocessor keeps for this compiler."""
    marked, opened = [], None
    for number, line in enumerate(without_comments((folder / file).read_text())):
        is_directive = line.startswith("#") or opened is not None
        at = len(marked) if opened is None else opened
        marked.insert(at, f"@{number}@")
        marked += [line] * is_directive
        opened = at if is_directive and line.endswith("\\") else None
    words = [*compiler, "-E", "-P", f"-I{folder}", "-x", "c", "-"]
    kept = subprocess.run(words, input="\n".join(marked), capture_output=True, text=True).stdout
    return set(map(int, re.findall(r"@(\d+)@", kept)))


def without_comments(text: str) -> list[str]:
    blanked = re.sub(r"/\*.*?\*/", lambda c: re.sub(r".", " ", c[0]), text, flags=re.DOTALL)
    return [line.rstrip() for line in blanked.split("\n")]


def mutants_of(file: str, text: str, lines: set[int]) -> Iterator[Mutant]:
    """In functions and macros. A declaration's sizes, and the tables under their CRC, are left."""
    part, in_function, in_macro, seen = file, False, False, Counter[tuple[str, str]]()
    code = without_comments(text)
    for number, (line, whole) in enumerate(zip(code, text.split("\n"), strict=True)):
        if banner := re.match(r"/\* ---- \w+/(\S+) ", whole):
            part = banner[1]
        in_function = line == "{" or (in_function and line != "}")
        in_macro = line.startswith("#define") or (in_macro and code[number - 1].endswith("\\"))
        is_hint = re.search(
            r"ICTUS_(UNROLLED|ROLLED|KEEP_ORDER|LOAD_AFRESH|PIN)\b|\(void\)\w+;", line
        )
        is_code = in_macro or (in_function and not line.startswith("#"))
        if number in lines and is_code and not is_hint:
            seen[part, line] += 1
            is_whole = in_function and code[number - 1][-1:] in ("", ";", "{", "}")
            for changed in dict.fromkeys(_changes(line, is_whole)):
                yield Mutant(part, line, changed, seen[part, line], file, number)


def _changes(line: str, starts_statement: bool) -> Iterator[str]:
    if starts_statement and line.endswith(";") and _STATEMENT.fullmatch(line):
        yield ";"
    for token in _TOKEN.finditer(line):
        if number := re.fullmatch(r"(0x[0-9A-Fa-f]+|[1-9]\d*|0)(u?)", token[0]):
            other: str | None = f"{int(number[1], 0) + 1}{number[2]}"
        else:
            other = _OTHERS.get(token[0])
        if other is not None:
            yield line[: token.start()] + other + line[token.end() :]
