"""A program written against a release keeps working. A later release may only add names.

released/vN/interface.json is what `python released_interface.py` printed for that release, and
each zip holds C that its release generated. Never regenerate or edit them.
"""

import json
import zipfile

import numpy as np
import pytest

import ictus
import released_interface
from c_support import run
from support import tool
from test_released_converter import BUILT_IN, IMAGE
from test_released_models import RELEASED, synthetic_counts

MODEL = RELEASED / "v1" / "svm.model.json"
# The model of each, and for loadable C an image that it takes.
ARCHIVES = {
    "v1/svm.c.zip": (MODEL, None),
    "v2/svm.c.zip": (RELEASED / "v2" / "svm.model.json", None),
    "v2/converter/loadable.c.zip": (BUILT_IN, IMAGE),
}
ON_A_DEVICE = ["svm", "svm-linear", "svm-per-channel", "kde", "forest", "gotman", "qda"]


def assert_kept(section, today):
    for release in ("v1", "v2"):
        pins = json.loads((RELEASED / release / "interface.json").read_text())
        wanted = {key.partition(": ")[2]: pins[key] for key in pins if key.startswith(section)}
        assert wanted
        lost = {name: set(names) - set(today[name]) for name, names in wanted.items()}
        assert {name: names for name, names in lost.items() if names} == {}


def test_flags():
    assert_kept("flags", released_interface.flags())


def test_functions_and_their_parameters():
    assert_kept("signatures", released_interface.signatures())


@pytest.mark.slow
def test_json_keys(tmp_path):
    assert_kept("json", released_interface.json_keys(tmp_path))


@pytest.mark.filterwarnings("ignore::ictus.IctusWarning")
def test_what_the_functions_return(tmp_path):
    assert_kept("attributes", released_interface.attributes(tmp_path))


@pytest.mark.parametrize("release", ["v1", "v2"])
@pytest.mark.parametrize("name", ON_A_DEVICE)
def test_a_c_program_gives_the_released_bits(release, name, tmp_path):
    ictus.generate(RELEASED / release / f"{name}.model.json", tmp_path)
    sources = [RELEASED / "program.c", *tmp_path.glob("*.c")]
    run(tool("cc"), "-std=c99", "-I.", *sources, cwd=tmp_path)
    synthetic_counts().T.tofile(tmp_path / "frames")
    with (tmp_path / "frames").open() as frames:
        scores, alarm = np.loadtxt(run(tmp_path / "a.out", stdin=frames).splitlines(), int).T
    expected = json.loads((RELEASED / release / "expected.json").read_text())[f"{name}.model.json"]
    assert scores.tolist() == expected["scores"]
    assert np.flatnonzero(alarm).tolist() == expected["alarm"]


def unzipped(archive, folder):
    with zipfile.ZipFile(RELEASED / archive) as files:
        files.extractall(folder)
    return folder


@pytest.mark.parametrize("archive", ARCHIVES)
@pytest.mark.filterwarnings("ignore:.*can trigger while it is blind")
def test_released_c_still_verifies_and_profiles(archive, tmp_path):
    (model, image), source = ARCHIVES[archive], unzipped(archive, tmp_path)
    assert ictus.verify(model, source=source)
    if image:
        assert ictus.verify(image, source=source)
    stages = ictus.profile(model, source=source).instructions_per_s_by_stage
    assert max(stages, key=stages.get) == "filter bank"


USES = {
    "verify": lambda model, source: ictus.verify(BUILT_IN, source=source, image=model),
    "profile": lambda model, source: ictus.profile(model, source=source),
    "pack": lambda model, source: ictus.pack(model, firmware=source),
}


@pytest.mark.parametrize("use", USES)
def test_released_c_is_said_to_trigger_while_blind_and_to_load_no_newer_image(use, tmp_path):
    source = unzipped("v2/converter/loadable.c.zip", tmp_path)
    with pytest.warns(ictus.IctusWarning, match="can trigger while it is blind. Generate it again"):
        assert USES[use](IMAGE, source)
    newer = ictus.load_model(IMAGE).model_copy(update={"format_version": 3})
    with pytest.raises(ictus.IctusError, match=r"no image of version 2.*Generate it again"):
        USES[use](newer, source)


def names_in(folder):
    return {path.name for path in folder.glob("[!.]*") if path.suffix != ".bak"}


@pytest.mark.parametrize("archive", ARCHIVES)
def test_generating_over_released_c_leaves_three_files(archive, tmp_path):
    (model, image), source = ARCHIVES[archive], unzipped(archive, tmp_path)
    ictus.generate(model, source, loadable=bool(image))
    assert names_in(source) == {"ictus.h", "ictus.c", "ictus_model.c"}
    assert ictus.verify(model, source=source, image=image)


@pytest.mark.parametrize("spoilt", ["ictus_stream.c", ".ictus-generated.json"])
@pytest.mark.filterwarnings("ignore:.*replaced")
def test_released_c_that_may_hold_edits_is_never_lost(spoilt, tmp_path):
    released_c = unzipped("v1/svm.c.zip", tmp_path)
    (released_c / spoilt).write_text("edited")
    before = {path: path.read_bytes() for path in released_c.iterdir()}
    with pytest.raises(ictus.IctusError, match="--force"):
        ictus.generate(MODEL, released_c)
    assert {path: path.read_bytes() for path in released_c.iterdir()} == before
    ictus.generate(MODEL, released_c, force=True)
    assert names_in(released_c) == {"ictus.h", "ictus.c", "ictus_model.c"}
    backup = released_c / "ictus_stream.c.1.bak"
    assert backup.read_bytes() == before[released_c / "ictus_stream.c"]
