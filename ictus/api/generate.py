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
) -> list[Path]:
    """Writes the model as C into the folder `output`, and returns the files.

    `board` adds a whole firmware project; `package` lays the library out for a build tool.
    `loadable` firmware also takes other models, as images from `pack`.
    """
    if board is not None and package is not None:
        raise IctusError("--board and --package each lay out the whole folder. Give one of them.")
    model = load_model(model)
    library = render_library(model, prefix, loadable)
    files, scaffold = library.files, dict[str, str]()
    if board is not None:
        from ictus_codegen.boards import board_files

        scaffold = board_files(library, board)
    elif package is not None:
        from ictus_codegen.packages import package_files

        files, scaffold = package_files(library, model, package)
    return write_folder(Path(output), prefix, files, scaffold, force)
