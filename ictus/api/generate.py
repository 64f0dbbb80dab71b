"""`ictus.generate`."""

from pathlib import Path

from ictus_codegen.folder import write_folder
from ictus_codegen.library import render_library
from ictus_trainer.files import StrPath
from ictus_trainer.model import Model, load_model


def generate(
    model: Model | StrPath, output: StrPath, *, prefix: str = "ictus", force: bool = False
) -> list[Path]:
    """Writes the model as C into the folder `output`, and returns the files."""
    library = render_library(load_model(model), prefix)
    return write_folder(Path(output), prefix, library.files, {}, force)
