"""A released model with a converter and triggers, and a released image, give the same bits.

In v2/converter, both were trained on synthetic EEG by the second release. Each .txt file is what
program.c printed with that release's C. Never regenerate or edit them.
"""

import json

import numpy as np
import pytest

import ictus
from c_support import run
from support import tool
from test_released_models import RELEASED, holds, synthetic_counts

FOLDER = RELEASED / "v2" / "converter"
BUILT_IN, IMAGE = FOLDER / "built-in.model.json", FOLDER / "loaded.bin"
# By frame, as in program.c.
CONTROLS = {
    16500: lambda stream: stream.blank(16),
    19500: lambda stream: stream.blank(300),
    20500: lambda stream: stream.resume(),
    21500: lambda stream: stream.set_threshold(-1_000_000_000),
}


def synthetic_words(seed=0):
    """Frames of three 24-bit inputs, each with an offset, and an unused fourth at the rail."""
    words = 11 * synthetic_counts(seed).T.astype(np.int32) + np.int32([40_000, -25_000, 9_000])
    return np.pad(words, ((0, 0), (0, 1)), constant_values=2**23 - 1)


def printed_by_c(folder, loadable, *images):
    ictus.generate(BUILT_IN, folder, loadable=loadable)
    flags = ["-std=c99", "-I.", *["-DLOADABLE"] * loadable]
    run(tool("cc"), *flags, FOLDER / "program.c", *folder.glob("*.c"), cwd=folder)
    synthetic_words().tofile(folder / "words")
    with (folder / "words").open() as words:
        return run(folder / "a.out", *images, stdin=words)


def decision_lines(stream):
    """As program.c prints them."""
    words, done = synthetic_words(), 0
    for end in [*CONTROLS, len(words)]:
        while done < end:
            made = stream.push_adc(words[done:end])
            done += made.used
            if made.ready:
                weighted = made.features.ravel() @ np.arange(1, made.features.size + 1)
                faults = np.packbits(made.faults, bitorder="little")[0]
                fields = [done - 1, made.score, weighted, faults, made.alarm, made.onset]
                fields += [made.monitoring, made.trigger] * (done <= min(CONTROLS))
                yield " ".join(str(int(field)) for field in fields)
        if end in CONTROLS:
            CONTROLS[end](stream)


def released_lines(path):
    lines = (FOLDER / f"{path.name.partition('.')[0]}.txt").read_text().splitlines()
    return [line for line in lines if line[0].isdigit()]


@pytest.mark.parametrize("loadable", [False, True])
def test_a_c_program_gives_the_released_constants_and_bits(loadable, tmp_path):
    assert printed_by_c(tmp_path, loadable) == (FOLDER / "built-in.txt").read_text()


def test_todays_loadable_c_runs_the_released_image(tmp_path):
    assert printed_by_c(tmp_path, True, IMAGE) == (FOLDER / "loaded.txt").read_text()


@pytest.mark.parametrize("path", [BUILT_IN, IMAGE], ids=lambda path: path.name)
def test_a_stream_gives_the_released_bits(path):
    assert list(decision_lines(ictus.Stream(path))) == released_lines(path)


def test_a_stream_loads_the_released_image():
    stream = ictus.Stream(BUILT_IN)
    stream.load(IMAGE)
    assert list(decision_lines(stream)) == released_lines(IMAGE)
    assert f"running.id {stream.model.id}\n" in (FOLDER / "loaded.txt").read_text()


def test_the_model_opens_whole():
    opened = ictus.load_model(BUILT_IN).model_dump(mode="json")
    assert holds(opened, json.loads(BUILT_IN.read_text()))
