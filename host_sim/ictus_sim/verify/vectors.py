"""Golden vectors: what `verify` plays, as files for a compiler or chip that ictus cannot drive."""

from pathlib import Path

from ictus_codegen.folder import write_folder
from ictus_codegen.library import Library
from ictus_sim.build.source import Source
from ictus_sim.verify.script import Op, Subject
from ictus_sim.verify.verification import all_scripts, driver_settings


def write_vectors(folder: Path, subject: Subject, library: Library, source: Source) -> None:
    """They hold no recording, and so no EEG of the patient's."""
    inputs, outputs, index = b"", b"", "The first word of each check in outputs.bin:\n\n"
    for script in all_scripts(subject, library, (), is_simulated=False):
        index += f"{len(outputs) // 4:>10}  {script.name or 'constants or the self-test'}\n"
        inputs, outputs = inputs + script.words, outputs + script.answer
    files = source.with_driver("runner.c", driver_settings(subject, library, False))
    files["run_vectors.c"] = files.pop("_runner.c")
    files |= {"inputs.bin": inputs + bytes([Op.END] * 4), "outputs.bin": outputs}
    write_folder(folder, f"{source.prefix}-vectors", files | {"checks.txt": index.encode()}, {})
