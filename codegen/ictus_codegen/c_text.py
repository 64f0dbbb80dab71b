"""Values as C source text."""

import textwrap
from collections.abc import Iterable

WIDTH = 100


def c_string(text: str) -> str:
    """A string literal that is also safe inside a comment. Anything unusual becomes octal."""
    plain = b" #%&'()+,-.:;<=>[]^_{|}~"
    escaped = (
        chr(byte) if bytes([byte]).isalnum() or byte in plain else f"\\{byte:03o}"
        for byte in text.encode(errors="replace")
    )
    return f'"{"".join(escaped)}"'


def c_int32(value: int) -> str:
    return f"INT32_C({value})" if value >= 0 else f"(-INT32_C({-value}))"


def c_uint32(value: int, form: str = "d") -> str:
    return f"UINT32_C({value:{form}})" if value < 2**31 else f"{value:{form}}u"


def c_list(values: Iterable[object], first: str = "    ", later: str = "    ") -> str:
    text = ", ".join(map(str, values))
    return textwrap.fill(text, WIDTH - 3, initial_indent=first, subsequent_indent=later)
