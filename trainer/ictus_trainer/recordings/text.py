"""Text as people and spreadsheets save it: any common encoding, separator and decimal mark."""

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import read_bytes

MAX_TEXT_BYTES = 1 << 30
SECONDS_PER_UNIT = {
    **dict.fromkeys(["", "s", "sec", "secs", "second", "seconds"], 1.0),
    **dict.fromkeys(["ms", "msec", "milliseconds"], 1e-3),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60.0),
    **dict.fromkeys(["h", "hr", "hour", "hours"], 3600.0),
}
_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SEPARATORS = "\t;|,"
_LOOK_AT_LINES = 200
_PIECE_BYTES = 1 << 13
_COULD_BE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"[+-]?\d{1,3}([.,]\d{3})+")
_DIGITS = re.compile(r"[+-]?[\d.,]*\d[\d.,]*([eE][+-]?\d+)?")


def decode(content: bytes) -> str:
    if encoding := _wide_encoding(content):
        return content.decode(encoding, errors="replace")
    return _repaired(content.decode("utf-8-sig", errors="surrogateescape"))


def _wide_encoding(content: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKED if content.startswith(mark)), None)
    start = content[:256]
    if encoding is None and start.count(0) > len(start) // 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return encoding


def _repaired(text: str) -> str:
    """Bytes that are no UTF-8 are read as Windows-1252, so one stray byte garbles nothing else."""
    return re.sub(
        "[\udc80-\udcff]+",
        lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"),
        text,
    )


def read_text(path: Path, first_bytes: int | None = None) -> str:
    """With line ends as \\n, and odd spaces, dashes and accents in their plain forms."""
    if first_bytes is None:
        return "".join(text_pieces(path))
    text = decode(read_bytes(path, size=first_bytes))
    return plain(text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a"))


def text_pieces(path: Path) -> Iterator[str]:
    """As `read_text`, in pieces of enough whole lines to show the layout."""
    wide = _wide_encoding(read_bytes(path, size=256))
    if path.stat().st_size > MAX_TEXT_BYTES:
        raise IctusError(f"{path}: is over 1 GiB of text. Save it as EDF or .npy.")
    with path.open(
        encoding=wide or "utf-8-sig", errors="replace" if wide else "surrogateescape"
    ) as file:
        while lines := [*islice(file, _LOOK_AT_LINES), *file.readlines(_PIECE_BYTES)]:
            yield plain(_repaired("".join(lines)).rstrip("\x1a"))


def plain(text: str) -> str:
    if text.isascii():
        return text
    text = re.sub("[\u2212\u2010-\u2013]", "-", re.sub("[\ufeff\u200b]", "", text))
    return unicodedata.normalize("NFKC", text)


@dataclass(frozen=True)
class Table:
    path: Path
    separator: str
    rows: list[list[str]]
    """Trimmed, and without blank rows or comments."""
    lines: list[int]
    comments: list[list[str]]
    """Those above the first row, where numpy.savetxt puts its header."""


def read_table(path: Path, first_bytes: int | None = None) -> Table:
    text = read_text(path, first_bytes)
    return _table(path, text, _separator(text))


def table_pieces(path: Path) -> Iterator[Table]:
    """A cell as a Python string takes ten times its size, so samples are never all held so."""
    separator, lines = "", 0
    for text in text_pieces(path):
        separator = separator or _separator(text)
        yield _table(path, text, separator, lines)
        lines += text.count("\n")


def _table(path: Path, text: str, separator: str, lines_before: int = 0) -> Table:
    if separator == " ":
        text = re.sub(r"(?m)^ +| +$", "", text)
    # A tab-separated file has no quoting to speak of, and a stray quote must not swallow rows.
    quote = None if separator == "\t" and text.count('"') % 2 else '"'
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=True, quotechar=quote
    )
    table = Table(path, separator, [], [], [])
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if row and row[0][:1] == "#" and _is_comment(row, separator):
                first = cells[0][1:].strip()
                table.comments.extend([[first] * bool(first) + cells[1:]] * (not table.rows))
            elif any(cells) and not row[0].startswith(("sep=", "```")):
                table.rows.append(cells)
                table.lines.append(lines_before + reader.line_num)
    except csv.Error as error:
        raise IctusError(
            f"{path}, line {lines_before + reader.line_num}: is no table ({error}). "
            "Save it as CSV again."
        ) from error
    return table


def _is_comment(row: list[str], separator: str) -> bool:
    """A bare # may head a column of numbers."""
    return bool(re.match(r"#\s", separator.join(row[:2]) if separator == " " else row[0]))


def _separator(text: str) -> str:
    """The first that most lines hold, since a comma may also be a decimal mark."""
    if declared := re.match(r'"?sep=([^\n"])', text):
        return declared[1]
    unquoted = re.sub(r'"[^"]*"', "x", text[:100_000])
    lines = [line for line in unquoted.split("\n")[:_LOOK_AT_LINES] if line.strip()]
    lines = [line for line in lines if not line.startswith("# ")] or lines
    counts = Counter(mark for line in lines for mark in _SEPARATORS if mark in line)
    enough = max(1, 0.8 * max(counts.values(), default=0))
    common = [mark for mark in _SEPARATORS if counts[mark] >= enough]
    if common and 2 * counts[common[0]] >= len(lines) - 4:
        return common[0]
    return " " if sum(" " in line.strip() for line in lines) > len(lines) / 2 else "\t"


def decimal_mark(table: Table, cells: Iterable[str], given: str | None) -> str:
    """Is 2,996 about three, or about three thousand? Other numbers in the table usually tell."""
    if given:
        return "." if given == "point" else ","
    unsure = None
    for cell in cells:
        marks = [mark for mark in cell if mark in ".,"]
        if not marks or not _DIGITS.fullmatch(cell):
            continue
        if _COULD_BE_THOUSANDS.fullmatch(cell):
            unsure = unsure or cell
        elif len(marks) > 1 and len(set(marks)) == 1:
            if _GROUPED.fullmatch(cell):  # and not a clock's 12.30.05
                return "," if marks[0] == "." else "."
        else:
            return marks[-1]
    if unsure and ("," in unsure or table.separator == ";"):
        raise IctusError(
            f"{table.path}: in {unsure} the mark may be a decimal one, or may group thousands. "
            "Say which is decimal with --decimal point or --decimal comma."
        )
    return "."


def to_number(cell: str, mark: str) -> float:
    """Raises ValueError. The other mark, spaces and apostrophes may only group thousands."""
    grouping = "[, ']" if mark == "." else "[. ']"
    if re.fullmatch(rf"[+-]?\d{{1,3}}({grouping}\d{{3}})+(\{mark}\d*)?", cell):
        cell = re.sub(grouping, "", cell)
    if "_" in cell or (mark == "," and "." in cell):
        raise ValueError(cell)
    return float(cell.replace(mark, "."))


def split_unit(heading: str) -> tuple[str, str]:
    """'Fp1 (uV)' and 'Fp1 [uV]' give ('Fp1', 'uV')."""
    found = re.fullmatch(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]", heading)
    return (found[1], found[2].strip()) if found else (heading, "")
