"""Joins the parts under firmware/ that a model uses into one header and one file of code."""

import posixpath
import re
from collections.abc import Iterator, Mapping

from ictus_codegen.sources import Sources

_INCLUDE = re.compile(r'#include "(\S+)"\n')
_OPENING = re.compile(rf"(/\*.*?\*/\n)((?:{_INCLUDE.pattern})*)", re.DOTALL)
_DIRECTIVE = re.compile(r"#(if|ifdef|ifndef|elif|else|endif)\b ?(.*)")


class Amalgamation:
    """The `#include`s under a part's opening comment go before it; a later one goes in place."""

    def __init__(self, sources: Sources) -> None:
        self._sources, self._wanted = sources, ["core/platform.h"]
        self._switches: dict[str, bool] = {}
        self._replaced: dict[str, str] = {}

    def use(self, *names: str) -> None:
        self._wanted += names

    def switch(self, **switches: bool) -> None:
        """`#if ICTUS_NAME` is then settled here, so that the C holds only what is used."""
        rename = self._sources.rename
        self._switches |= {rename(f"ICTUS_{name}"): is_on for name, is_on in switches.items()}

    def replace(self, name: str, expression: str) -> None:
        """In the code, where a constant or a table is to come from somewhere else."""
        self._replaced[name] = expression

    def __contains__(self, name: str) -> bool:
        return name in self._parts()

    def text(self, suffix: str) -> str:
        parts = self._parts().items()
        text = "\n".join(f"{self.banner(n)}\n\n{text}" for n, text in parts if n.endswith(suffix))
        return re.sub(r"\w+", lambda word: self._replaced.get(word[0], word[0]), text)

    @staticmethod
    def banner(title: str) -> str:
        return f"/* ---- {title} ".ljust(97, "-") + " */"

    def _read(self, name: str) -> str:
        return "".join(_settled(self._sources.firmware(name), self._switches))

    def _parts(self) -> dict[str, str]:
        parts: dict[str, str] = {}

        def add(name: str) -> None:
            def beside(included: str) -> str:
                return posixpath.normpath(posixpath.join(name, "..", included))

            opening = _OPENING.match(text := self._read(name))
            assert opening, f"{name} does not open with a comment"
            for needed in map(beside, _INCLUDE.findall(opening[2])):
                if needed not in parts:
                    add(needed)
            body = text[opening.end() :]
            inlined = _INCLUDE.sub(lambda found: self._read(beside(found[1])), body)
            parts[name] = opening[1] + inlined

        for name in self._wanted:
            if name not in parts:
                add(name)
        return parts


def _settled(text: str, switches: Mapping[str, bool]) -> Iterator[str]:
    """The lines that are left once each `#if` on a switch, with its `#elif`s, is decided."""
    open_ifs: list[list[bool] | None] = []  # each arm's condition so far; None if it is no switch
    for line in text.splitlines(keepends=True):
        word, name = found.groups() if (found := _DIRECTIVE.match(line)) else ("", "")
        if word.startswith("if"):
            open_ifs.append([] if name in switches else None)
        arms = open_ifs.pop() if word == "endif" else open_ifs[-1] if word else None
        if arms is not None:
            arms.append(not name or switches[name])
        elif all(each is None or (each[-1] and not any(each[:-1])) for each in open_ifs):
            yield line
