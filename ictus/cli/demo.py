"""`ictus demo`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import ictus
from ictus.cli.detect import alarm_lines
from ictus.cli.flags import OUTPUT, Json, option
from ictus.cli.inspect import model_text
from ictus.cli.output import Result, finish
from ictus.cli.verify import verification_text

_FOLDER = Path("ictus-demo")


def command(
    output: Annotated[Path, option("DIR", "Where to leave the files.", *OUTPUT)] = _FOLDER,
    as_json: Json = False,
) -> None:
    """Run the whole chain on a synthetic patient."""
    result = ictus.demo(output)
    finish(result, as_json, _text, result["verification"]["ok"])


def _text(result: Result) -> Iterator[str]:
    yield "The patient is synthetic: this shows the chain, and says nothing about real EEG."
    yield ""
    yield from model_text(result["model"])
    yield ""
    yield from verification_text(result["verification"])
    yield ""
    for onset_s, end_s in result["seizures"]:
        yield f"The unseen recording has a seizure from {onset_s:g} to {end_s:g} s."
    yield from (f"  {line}" for line in alarm_lines(result["alarms"]))
    yield ""
    yield f"The recordings, the model, the C and the alarms are in {result['folder']}."
    yield f"Next, open {result['report']} in a browser to see each seizure and its alarm."
    yield f"Then read {Path(result['folder'], 'c', 'ictus.h')}, the manual of the generated C."
