"""What a program can see of ictus, as lists of names. Run it to print them as JSON."""

import contextlib
import inspect
import io
import json
import tempfile
import warnings
from pathlib import Path

import numpy as np
import typer

import ictus
from ictus.cli import app, main

MODELS = Path(__file__).with_name("v1")
FORMAT_2 = Path(__file__).with_name("v2")
CHANNELS = "C3-P3,C4-P4,FZ-CZ"
STREAM_METHODS = ("__init__", "push", "push_adc", "resume", "blank", "set_threshold", "load")


def flags():
    commands = typer.main.get_command(app).commands
    return {
        name: sorted(word for each in command.params for word in each.opts if word[0] == "-")
        for name, command in commands.items()
    }


def signatures():
    """Each parameter's place if it has one, its name and its default."""

    def parameters(function):
        for place, each in enumerate(inspect.signature(function).parameters.values()):
            default = "" if each.default is each.empty else f"={each.default!r}"
            if each.kind is each.VAR_KEYWORD:
                yield "**"
            else:
                yield f"{place} " * (each.kind is not each.KEYWORD_ONLY) + each.name + default

    public = {name: getattr(ictus, name) for name in ictus.__all__}
    public |= {f"Stream.{name}": getattr(ictus.Stream, name) for name in STREAM_METHODS}
    return {
        name: [*parameters(each)] if inspect.isfunction(each) else []
        for name, each in public.items()
    }


def key_paths(value, path=""):
    if isinstance(value, dict):
        for key, item in value.items():
            if "/" not in key:  # a file's path is data
                yield f"{path}{key}"
                yield from key_paths(item, f"{path}{key}.")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, path)


def write_cohort(folder):
    """Two synthetic patients with two records each, as text."""
    time_s = np.arange(70 * 128) / 128
    for seed, name in enumerate(["ann/a", "ann/b", "bob/c", "bob/d"]):
        microvolts = np.random.default_rng(seed).normal(0, 20, (len(time_s), 3))
        microvolts += (150 * np.sin(2 * np.pi * 4 * time_s) * (time_s > 50))[:, None]
        path = folder / f"{name}.csv"
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savetxt(path, microvolts, "%.1f", ",", header=CHANNELS, comments="")
        events = "onset\tduration\teventType\n50\t20\tsz\n"
        path.with_name(f"{path.stem}_events.tsv").write_text(events)
    return folder


def json_keys(folder):
    cohort, model = write_cohort(folder / "cohort"), folder / "model.json"
    reading, ann = ["--rate", 128, "--unit", "uV"], cohort / "ann"
    quick = [*reading, "--kernel", "linear"]
    device, image, loadable = folder / "device.json", folder / "device.bin", folder / "loadable"
    converter = ["--adc", "adc12", "--inputs", CHANNELS, "--triggers-per-alarm", 2]
    runs = {
        "train": ["train", cohort, "-o", model, *quick],
        "inspect": ["inspect", model, ann, *reading],
        "inspect annotations": ["inspect", ann / "a_events.tsv"],
        "detect": ["detect", model, ann, *reading],
        "generate": ["generate", model, "-o", folder / "c"],
        "verify": ["verify", model],
        "verify another model": ["verify", MODELS / "svm.model.json", "--source", folder / "c"],
        "profile": ["profile", model],
        "evaluate": ["evaluate", ann, *quick],
        "evaluate several": ["evaluate", ann, "--detector", "svm,forest", *quick],
        "adapt": ["adapt", model, ann, "-o", folder / "new.json", "--answers", ann, *reading],
        "study generic": ["study", "generic", cohort, *quick],
        **{
            f"study {name}": ["study", name, ann, *quick]
            for name in ("quantization", "learning-curve", "channels", "robustness")
        },
        "demo": ["demo", "-o", folder / "demo"],
        "score": ["score", model, ann, "--min-sensitivity", 0.5, *reading],
        "train converter": ["train", cohort, "-o", device, *converter, *reading],
        "inspect converter": ["inspect", device, ann, *reading],
        "detect converter": ["detect", device, ann, *reading],
        "score converter": ["score", device, ann, *reading],
        "evaluate converter": ["evaluate", ann, *converter, *quick],
        "generate loadable": ["generate", device, "-o", loadable, "--loadable"],
        "pack": ["pack", device, "-o", image, "--for", loadable],
        "inspect image": ["inspect", image],
        "verify image": ["verify", device, "--source", loadable, "--image", image],
        "profile converter": ["profile", device],
        **{
            f"inspect {path.name}": ["inspect", path] for path in sorted(FORMAT_2.glob("*.model.*"))
        },
    }
    keys = {}
    for name, words in runs.items():
        with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.suppress(SystemExit):
            main([*map(str, words), "--json"])
        keys[name] = sorted(set(key_paths(json.loads(out.getvalue()))))
    return keys


def attributes(folder):
    """Of what the functions return."""
    cohort, reading = write_cohort(folder / "cohort"), {"rate": 128, "unit": "uV"}
    ann, quick = cohort / "ann", {"kernel": "linear", **reading}
    model = ictus.train(cohort, **quick)
    found, evaluation = ictus.detect(model, ann, **reading)[0], ictus.evaluate(ann, **quick)
    adapted = ictus.adapt(model, ann, answers=lambda _: True, **reading)
    ictus.generate(model, folder / "c")
    mismatch = ictus.verify(MODELS / "svm.model.json", source=folder / "c")
    returned = {
        "model": model,
        "model.sampling": model.sampling,
        "detect": found,
        "detect alarm": found.alarms[0],
        "recording": found.recording,
        "recording seizure": ictus.from_array(np.zeros((1, 640)), 64, None, [(1, 2)]).seizures[0],
        "verify": mismatch,
        "verify mismatch": mismatch.mismatch,
        "profile": ictus.profile(model),
        "evaluate": evaluation,
        "evaluate settings": evaluation.settings,
        "evaluate trial": evaluation.trials[0],
        "evaluate several": ictus.evaluate(ann, detector="svm,forest", **quick),
        "study": ictus.study("learning-curve", ann, **quick),
        "adapt": adapted,
        "adapt episode": adapted.reviews[0][0],
        "BudgetError": ictus.BudgetError("", 1, 1),
        "score": ictus.score(model, ann, **reading),
        "Stream decision": ictus.Stream(model).push(np.zeros((1, 3), np.int16)),
    }
    inherited = {*dir(ictus.Model.__mro__[-2]), *dir(Exception)}
    internal = {"mend_examples"}  # takes a type that no public function gives

    def public(value):
        names = {*dir(value), *getattr(value, "__dataclass_fields__", ())} - inherited - internal
        return sorted(name for name in names if not name.startswith("_"))

    return {name: public(value) for name, value in returned.items()}


def interface():
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as other:
        warnings.simplefilter("ignore", ictus.IctusWarning)
        return {
            "flags": flags(),
            "signatures": signatures(),
            "json": json_keys(Path(one)),
            "attributes": attributes(Path(other)),
        }


if __name__ == "__main__":
    sections = interface()
    lines = [
        f' "{section}: {name}": {json.dumps(names)}'
        for section, lists in sections.items()
        for name, names in lists.items()
    ]
    print("{\n" + ",\n".join(lines) + "\n}")
