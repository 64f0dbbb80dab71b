"""Options as dataclass fields that carry their own help and limits.

The command line and the Python API are both made from these, so they cannot drift apart.
Only the standard library is imported here, which keeps `ictus --help` quick.
"""

import dataclasses
import math
import numbers
import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ictus_trainer.base.errors import IctusError


@dataclass(frozen=True)
class Option:
    default: Any
    group: str
    help: str
    metavar: str
    parse: Callable[[Any], Any]
    """Takes the text of a flag or a Python value. Raises ValueError with what was expected."""


def option(default: Any, group: str, text: str, kind: tuple[str, Callable[[Any], Any]]) -> Any:
    return dataclasses.field(
        default=default, metadata={"option": Option(default, group, text, *kind)}
    )


def options_of(cls: type[Any]) -> dict[str, Option]:
    """By name, with those of any group of options that it holds."""
    found: dict[str, Option] = {}
    for field in dataclasses.fields(cls):
        own = field.metadata.get("option")
        found |= {field.name: own} if own else options_of(type(field.default))
    return found


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def as_flag(name: str, value: Any) -> list[str]:
    """The words that give a parsed value back."""
    if not isinstance(value, tuple):
        return [flag(name), str(value)]
    if all(isinstance(each, str) for each in value):
        return [flag(name), ",".join(value)]
    return [word for each in value for word in (flag(name), str(getattr(each, "path", each)))]


def parse_options(cls: type[Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """Checks and converts the options that were given. None stands for one that was not."""
    known = options_of(cls)
    parsed = {}
    for name, value in given.items():
        if name not in known:
            raise IctusError(f"There is no option '{name}'. Choose from {', '.join(known)}.")
        if value is not None:
            try:
                parsed[name] = known[name].parse(value)
            except (ValueError, TypeError) as error:
                raise IctusError(f"{flag(name)} {value}: {error}.") from error
    return parsed


def _as_float(value: Any) -> float:
    try:
        return float(value) if isinstance(value, str | numbers.Real) else math.nan
    except (ValueError, OverflowError):
        return math.nan


def integer(low: int, high: int) -> tuple[str, Callable[[Any], int]]:
    def parse(value: Any) -> int:
        if not (low <= _as_float(value) <= high and _as_float(value).is_integer()):
            raise ValueError(f"give a whole number from {low} to {high}")
        return int(_as_float(value))

    return "N", parse


def number(low: float, high: float) -> tuple[str, Callable[[Any], float]]:
    def parse(value: Any) -> float:
        if not low <= _as_float(value) <= high:
            raise ValueError(f"give a number from {low:g} to {high:g}")
        return _as_float(value)

    return "X", parse


def choice(*choices: str) -> tuple[str, Callable[[Any], str]]:
    def parse(value: Any) -> str:
        value = ("off", "on")[value] if isinstance(value, bool) else value
        if str(value).lower() not in choices:
            raise ValueError(f"choose from {', '.join(choices)}")
        return str(value).lower()

    return "|".join(choices), parse


def _names(value: Any) -> tuple[str, ...]:
    parts = value.split(",") if isinstance(value, str) else value
    names = tuple(name for part in parts if (name := str(part).strip()))
    if not names:
        raise ValueError("give one or more names, separated by commas")
    return names


NAME = ("NAME", str)
NAMES = ("A,B,...", _names)


def _paths(value: Any) -> tuple[Path, ...]:
    return (Path(value),) if isinstance(value, str | os.PathLike) else tuple(map(Path, value))


def _pattern(value: Any) -> str:
    try:
        return re.compile(str(value)).pattern
    except re.error as error:
        raise ValueError(f"give a regular expression ({error})") from error


PATTERN = ("REGEX", _pattern)
PATHS = ("PATH", _paths)
RECORDINGS = ("PATH...", tuple)
"""The API opens the paths first, so these are recordings by the time that they are parsed."""


def _scaled(thousand: int, example: str) -> Callable[[Any], int]:
    def parse(value: Any) -> int:
        found = re.fullmatch(r"\s*(\d{1,12}\.?\d*)\s*(?:([km])i?)?b?\s*", str(value).lower())
        if not found:
            raise ValueError(f"give a number such as {example}")
        return int(float(found[1]) * thousand ** {None: 0, "k": 1, "m": 2}[found[2]])

    return parse


SIZE = ("BYTES", _scaled(1024, "8192 or 8K"))
AMOUNT = ("N", _scaled(1000, "60000 or 60k"))
