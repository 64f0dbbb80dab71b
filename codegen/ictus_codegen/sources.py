"""The hand-written C and the templates, under the user's prefix."""

import operator
import re
from collections.abc import Iterable
from importlib import resources
from pathlib import Path

import jinja2
import numpy as np

from ictus_codegen import c_text, tree_text
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.schema import Ints

DEFAULT_PREFIX = "ictus"
_TEMPLATES = Path(__file__).with_name("templates")
# PREFIX.h would hide a system header of that name, and `sim_` begins the simulator's own names.
_TAKEN = re.compile(
    "assert|complex|ctype|endian|errno|features|fenv|float|inttypes|iso646|limits|locale|main|math"
    "|setjmp|signal|sim|std(align|arg|atomic|bool|def|int|io|lib|noreturn)|strings?|tgmath|threads"
    "|time|uchar|unistd|wchar|wctype"
)


def firmware_folder() -> Path:
    # An editable install holds a copy of firmware/ that goes stale, so a checkout's own wins.
    checkout = Path(__file__).parents[2] / "firmware"
    if (checkout / "parts.txt").is_file():
        return checkout
    return Path(str(resources.files("ictus_firmware").joinpath("parts.txt"))).parent


class Sources:
    def __init__(self, prefix: str) -> None:
        if not re.fullmatch(r"[a-z][a-z0-9]*(_[a-z0-9]+)*", prefix) or len(prefix) > 24:
            raise IctusError(
                f"--prefix {prefix!r}: cannot begin a C name. Use a lower-case letter, then up to "
                "23 lower-case letters, digits and single underscores, as in left_temporal."
            )
        if _TAKEN.fullmatch(prefix):
            raise IctusError(f"--prefix {prefix}: C or ictus already uses it. Choose another.")
        self.prefix = prefix
        # Renaming comes before rendering, so that it never touches a user's channel names.
        self.templates = jinja2.Environment(
            loader=jinja2.FunctionLoader(lambda name: self._read(_TEMPLATES / name)),
            undefined=jinja2.StrictUndefined,
            extensions=["jinja2.ext.do"],
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        self.templates.filters.update(
            string=c_text.c_string,
            int32=c_text.c_int32,
            uint32=c_text.c_uint32,
            joined=_joined,
            condition=tree_text.condition,
        )

    def rename(self, text: str) -> str:
        renamed = {"ictus": self.prefix, "ICTUS": self.prefix.upper()}
        return re.sub(r"\b(ictus|ICTUS)(?=_|\.[ch]\b)", lambda found: renamed[found[0]], text)

    def firmware(self, name: str) -> str:
        return self._read(firmware_folder() / name)

    def render(self, template: str, /, **context: object) -> str:
        return self.templates.get_template(template).render(prefix=self.prefix, **context)

    def _read(self, path: Path) -> str:
        return self.rename(path.read_text(encoding="utf-8"))


def _joined(parts: Iterable[object], attribute: str) -> Ints:
    """A number or a table of each part, end to end."""
    return np.concatenate([np.atleast_1d(operator.attrgetter(attribute)(part)) for part in parts])
