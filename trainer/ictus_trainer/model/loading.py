"""Opens a model file or a model image."""

import json
from pathlib import Path

from pydantic import ValidationError

from ictus_trainer.base.errors import IctusError
from ictus_trainer.base.files import StrPath, read_bytes
from ictus_trainer.model.image import MAGIC, unpack
from ictus_trainer.model.model import FORMAT_VERSION, Model, first_cause

MAX_FILE_BYTES = 256 << 20


def load_model(source: StrPath | Model) -> Model:
    """Reads and validates a model file or image. A model is passed through."""
    if isinstance(source, Model):
        return source
    path, remedy = Path(source), "Restore it from a copy, or train again."
    if path.is_dir():
        raise IctusError(f"{path}: is a folder. Name the model first, and then the recordings.")
    content = read_bytes(path, size=MAX_FILE_BYTES + 1)
    if len(content) > MAX_FILE_BYTES:
        raise IctusError(
            f"{path}: is over 256 MiB, so it is no model. Name one from `ictus train`."
        )
    if content.startswith(MAGIC):
        return unpack(content, path)
    if content.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] not in (b"{", b""):
        raise IctusError(
            f"{path}: is not an ictus model. Name a file from `ictus train`, before any recording."
        )
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise IctusError(f"{path}: is not a model, or is damaged ({error}). {remedy}") from error
    if not isinstance(fields, dict) or fields.get("format") != "ictus-model":
        raise IctusError(f"{path}: is not an ictus model. Name a file from `ictus train`.")
    version = fields.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise IctusError(
            f"{path}: has format version {version}, newer than the {FORMAT_VERSION} that this "
            "release reads. Upgrade ictus."
        )
    try:
        return Model.model_validate(fields)
    except ValidationError as error:
        raise IctusError(
            f"{path}: the model is damaged ({first_cause(error)}). {remedy}"
        ) from error
