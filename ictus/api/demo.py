"""`ictus.demo`."""

import tempfile
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from ictus.api.detect import detect
from ictus.api.evaluate import evaluate_with_page
from ictus.api.generate import generate
from ictus.api.inspect import describe_model
from ictus.api.train import train
from ictus.api.verify import verify
from ictus_codegen.folder import write_folder
from ictus_sim.build.toolchain import find_toolchain
from ictus_sim.machines.targets import target_named
from ictus_trainer.base.errors import IctusWarning
from ictus_trainer.base.files import StrPath
from ictus_trainer.recordings.opening import open_recordings
from ictus_trainer.recordings.synthetic import synthesise, write_edf

SYNTHETIC = "The patient is synthetic: this shows the chain, and says nothing about real EEG."
_DURATION_S = 600
_SEIZURES = {
    "train/synthetic_1.edf": (95.0, 140.0),
    "train/synthetic_2.edf": (260.0, 300.0),
    "train/synthetic_3.edf": (480.0, 530.0),
    "train/synthetic_4.edf": (170.0, 205.0),
    "unseen/synthetic_5.edf": (330.0, 375.0),
}


def demo(output: StrPath = "ictus-demo") -> dict[str, Any]:
    """Runs the whole chain on a synthetic patient, and leaves the files in `output`."""
    find_toolchain(target_named("host"))  # without a compiler, stop before any work
    folder = Path(output)
    with tempfile.TemporaryDirectory(prefix="ictus-") as name:
        draft = Path(name)
        for seed, (file, seizure) in enumerate(_SEIZURES.items(), start=1):
            write_edf(synthesise(_DURATION_S, [seizure], seed), draft / file)
        with warnings.catch_warnings():  # advice for real patients, about files that will move
            warnings.filterwarnings("ignore", ".*Expect false alarms", IctusWarning)
            model = train(draft / "train", draft / "model.json")
        [found] = detect(model, open_recordings(draft / "unseen"), draft / "alarms")
        files = [path for path in draft.rglob("*") if path.is_file()]
        contents = {path.relative_to(draft).as_posix(): path.read_bytes() for path in files}
        patient = [replace(r, patient="synthetic") for r in open_recordings(draft / "train")]
        _, contents["report.html"] = evaluate_with_page(patient, {}, SYNTHETIC)
    write_folder(folder, "ictus-demo", contents, {})
    generate(model, folder / "c")
    return {
        "synthetic": True,
        "folder": str(folder),
        "report": str(folder / "report.html"),
        "model": describe_model(model, folder / "model.json"),
        "verification": verify(model, folder / "unseen", source=folder / "c").to_dict(),
        "seizures": [
            [seizure.onset_s, seizure.end_s] for seizure in found.recording.seizures or ()
        ],
        "alarms": [vars(alarm) for alarm in found.alarms],
    }
