"""`ictus.generate`."""

from pathlib import Path

from ictus_codegen.folder import write_folder
from ictus_codegen.library import render_library
from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import StrPath
from ictus_trainer.model.loading import load_model
from ictus_trainer.model.model import Model


def generate(
    model: Model | StrPath,
    output: StrPath,
    *,
    prefix: str = "ictus",
    board: str | None = None,
    package: str | None = None,
    force: bool = False,
    loadable: bool = False,
    no_model: bool = False,
) -> list[Path]:
    """Writes the model as C into the folder `output`, and returns the files.

    `board` adds a whole firmware project; `package` lays the library out for a build tool.
    `loadable` firmware also takes other models, as images from `pack`. With `no_model` it holds
    none of its own, and does not monitor until one is loaded.
    """
    if board is not None and package is not None:
        raise IctusError("--board and --package each lay out the whole folder. Give one of them.")
    if no_model and not loadable:
        raise IctusError("--no-model firmware could never run a model. Add --loadable.")
    library = render_library(load_model(model), prefix, loadable, no_model)
    files, scaffold = library.files, dict[str, str]()
    if board is not None:
        from ictus_codegen.boards import board_files

        scaffold = board_files(library, board)
    elif package is not None:
        from ictus_codegen.packages import package_files

        files, scaffold = package_files(library, library.model, package)
    return write_folder(Path(output), prefix, files, scaffold, force)
