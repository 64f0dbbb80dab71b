"""Shows a person episodes and asks about each, keeping every answer until the review is over."""

import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path

from ictus.reports.terminal import tell
from ictus_trainer.adaptation.episodes import EVIDENCE_S, Episode
from ictus_trainer.base.errors import IctusError, warn
from ictus_trainer.base.files import StrPath, read_bytes, write_files
from ictus_trainer.model.model import Model

AFTER_PEAK_S = 10
MOST_QUESTIONS = 4
_MEANINGS = {"y": True, "yes": True, "n": False, "no": False}


class Review:
    """Its pictures and answers lie in a folder beside the output."""

    def __init__(self, model: Model, output: StrPath | None, viewer: str | None) -> None:
        self._model, self._viewer, self._asked = model, _viewer_words(viewer), 0
        self._is_resumable = output is not None
        self._folder = Path(f"{output}.review" if output else tempfile.mkdtemp(prefix="ictus-"))
        self._journal = self._folder / "answers.json"
        self._answers = _read_journal(self._journal) if self._journal.is_file() else {}

    def ask(self, episode: Episode) -> bool:
        self._asked += 1
        span = f"{episode.start_s:.1f} to {episode.end_s:.1f} s"
        # The scores tell this EEG from other EEG of the same name.
        key = f"{episode.recording.path.resolve()}, {span}, {zlib.crc32(episode.scores.tobytes())}"
        tell(f"Episode {self._asked} of at most {MOST_QUESTIONS}: {episode.recording.path}, {span}")
        if key in self._answers:
            tell(f"  Answered before: {'yes' if self._answers[key] else 'no'}.")
            return self._answers[key]
        try:
            self._show(episode)
            self._answers[key] = _yes_or_no()
        except (KeyboardInterrupt, EOFError):
            tell("")
            raise self._interrupted() from None
        write_files({self._journal: json.dumps(self._answers, indent=2) + "\n"})
        return self._answers[key]

    def clear(self) -> None:
        """The pictures are a patient's EEG, so they do not stay. A user's own files do."""
        for path in [self._journal, *map(self._picture, range(1, MOST_QUESTIONS + 1))]:
            with suppress(OSError):
                path.unlink()
        with suppress(OSError):
            self._folder.rmdir()

    def _interrupted(self) -> IctusError:
        """Clears the folder, unless it holds answers that another run can use."""
        if self._answers and self._is_resumable:
            remedy = f"Answers so far are in {self._journal}; the same command goes on from there."
        else:
            self.clear()
            remedy = "Run it again, or give --answers."
        return IctusError(f"The review was interrupted, so no model was written. {remedy}")

    def _picture(self, number: int) -> Path:
        return self._folder / f"episode-{number}.png"

    def _show(self, episode: Episode) -> None:
        from ictus.reports.eeg import Marks, eeg_picture

        start_s = max(0.0, episode.peak_s - EVIDENCE_S)
        end_s = min(start_s + EVIDENCE_S + AFTER_PEAK_S, episode.recording.duration_s)
        marks = Marks(episode.times_s, episode.scores / self._model.detector.score_one)
        path = self._picture(self._asked)
        write_files({path: eeg_picture(episode.recording, self._model, start_s, end_s, marks)})
        tell(f"  Its EEG: {path}")
        if self._viewer:
            quiet = subprocess.DEVNULL
            try:
                subprocess.Popen(
                    [*self._viewer, path.absolute()], stdin=quiet, stdout=quiet, stderr=quiet
                )
            except OSError as error:
                warn(f"{self._viewer[0]}: did not start ({error.strerror}). Check --viewer.")


def _viewer_words(viewer: str | None) -> list[str]:
    if viewer is None:
        if sys.platform in ("darwin", "win32"):
            return ["open" if sys.platform == "darwin" else "explorer"]
        has_screen = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
        return ["xdg-open"] if has_screen and shutil.which("xdg-open") else []
    try:
        return [] if viewer == "none" else shlex.split(viewer)
    except ValueError as error:
        raise IctusError(f"--viewer {viewer}: {error}. Give a command, or none.") from error


def _read_journal(path: Path) -> dict[str, bool]:
    with suppress(ValueError, RecursionError):
        answers = json.loads(read_bytes(path))
        if isinstance(answers, dict) and all(isinstance(each, bool) for each in answers.values()):
            return answers
    raise IctusError(f"{path}: holds no answers of a review. Delete it to start again.")


def _yes_or_no() -> bool:
    while True:
        print("  Is it a seizure? [y/n] ", end="", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            raise EOFError
        if (word := line.strip().lower()) in _MEANINGS:
            return _MEANINGS[word]
