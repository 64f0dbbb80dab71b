"""The C to run: freshly generated, or a folder that the user has kept."""

from dataclasses import dataclass
from pathlib import Path

from ictus_codegen.library import Library
from ictus_codegen.sources import Sources
from ictus_sim.toolchain import SUPPORT
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import read_bytes


@dataclass(frozen=True)
class Source:
    origin: str
    """What to call it in a message."""
    prefix: str
    files: dict[str, bytes]

    def require_model(self, model_id: int) -> None:
        if not any(f"{model_id:#010x}".encode() in text for text in self.files.values()):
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
    tables = sorted(folder.rglob("*_model.c"), key=lambda path: len(path.parts))
    named = ((path.parent, path.name.removesuffix("_model.c")) for path in tables)
    found = [(at, name) for at, name in named if prefix in (None, name) and _is_ours(at, name)]
    if not found:
        raise IctusError(
            f"{folder}: holds no {prefix or 'ictus'}_model.c with its header. "
            "Name a folder from `ictus generate`."
        )
    home, name = found[0]
    nearest = [other for place, other in found if len(place.parts) == len(home.parts)]
    if len(nearest) > 1:
        raise IctusError(
            f"{folder}: holds several detectors ({', '.join(nearest)}). "
            "Choose one with --prefix, or name its own folder."
        )
    paths = [*home.glob("*.h"), *home.glob(f"{name}.c"), *home.glob(f"{name}_*.c")]
    return Source(str(folder), name, {path.name: read_bytes(path) for path in paths})


def _is_ours(folder: Path, prefix: str) -> bool:
    header = folder / f"{prefix}.h"
    return header.is_file() and f"{prefix}_push(".encode() in read_bytes(header)
