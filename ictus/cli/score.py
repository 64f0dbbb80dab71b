"""`ictus score`."""

from collections.abc import Iterator
from typing import Any

import ictus
from ictus.cli.evaluate import evaluation_text
from ictus.cli.flags import Json, ModelPath, Paths, Report, with_options
from ictus.cli.output import Result, finish
from ictus_sim.profile.options import ScoreLimits
from ictus_trainer.recordings.reading import Reading


@with_options(ScoreLimits, Reading)
def command(
    model: ModelPath, paths: Paths, report: Report = None, as_json: Json = False, **options: Any
) -> None:
    """Score a finished model: seizures found, latency and false alarms."""
    result = ictus.score(model, paths, report=report, **options)
    finish(result.to_dict(), as_json, _text, result.ok)


def _text(result: Result) -> Iterator[str]:
    yield from evaluation_text(result)
    yield from (f"FAILED: {failure}" for failure in result["failures"])
