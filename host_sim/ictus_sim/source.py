"""The C to run: freshly generated, or a folder that the user has kept."""

from dataclasses import dataclass
from pathlib import Path

from ictus_codegen.library import Library
from ictus_codegen.sources import Sources
from ictus_sim.toolchain import SUPPORT
from ictus_trainer.errors import IctusError
from ictus_trainer.files import read_bytes


@dataclass(frozen=True)
class Source:
    origin: str
    """What to call it in a message."""
    prefix: str
    files: dict[str, bytes]

    def require_model(self, model_id: int) -> None:
        if f"{model_id:#010x}".encode() not in self.files.get(f"{self.prefix}_config.h", b""):
            raise IctusError(
                f"{self.origin}: was not generated from model {model_id:08x}. "
                "Name its own model, or generate it again."
            )

    def with_driver(self, name: str) -> dict[str, bytes]:
        driver = Sources(self.prefix).rename((SUPPORT / name).read_text())
        return {**self.files, f"_{name}": driver.encode()}


def generated_source(library: Library) -> Source:
    files = {name: text.encode() for name, text in library.files.items()}
    return Source("the generated C", library.prefix, files)


def kept_source(folder: Path, prefix: str | None) -> Source:
    """The library in or below `folder`. The user's own `.c` files beside it are left out."""
    found = [
        (answers.parent, answers.name.removesuffix("_answers.c"))
        for answers in sorted(folder.rglob("*_answers.c"), key=lambda path: len(path.parts))
        if prefix in (None, answers.name.removesuffix("_answers.c"))
    ]
    if not found:
        raise IctusError(
            f"{folder}: holds no {prefix or 'ictus'}_answers.c, so no whole generated library. "
            "Name a folder from `ictus generate`."
        )
    home, name = found[0]
    nearest = [other for place, other in found if len(place.parts) == len(home.parts)]
    if len(nearest) > 1:
        raise IctusError(
            f"{folder}: holds several detectors ({', '.join(nearest)}). "
            "Choose one with --prefix, or name its own folder."
        )
    paths = [*home.glob("*.h"), *home.glob(f"{name}_*.c")]
    return Source(str(folder), name, {path.name: read_bytes(path) for path in paths})
