import numpy as np
import pytest
from pydantic import ValidationError

import ictus
from c_support import run, small_model
from ictus_trainer.classifiers.forest import Forest, grow_forest
from ictus_trainer.detectors import resolve_settings
from ictus_trainer.features.band_medians import BandMedians
from ictus_trainer.learning.examples import Labelled
from ictus_trainer.training.fitting import prepare_examples
from support import shared, tool

SETTINGS = resolve_settings({"detector": "forest", "trees": 9})
CLASSIFY_ROWS = """#include <stdio.h>
#include "ictus.h"
int32_t ictus_classify(ictus_state *state);
int main(void)
{
    static ictus_state state;
    while (fread(state.buffer.epoch.features, 2, ICTUS_FEATURES, stdin) == ICTUS_FEATURES) {
        printf("%ld\\n", (long)ictus_classify(&state));
    }
    return 0;
}
"""


@pytest.fixture(scope="module")
def grown():
    """Full trees, on labels that cannot be learnt, with the rows that reach all their leaves."""
    rng = np.random.default_rng(0)
    features = rng.integers(0, 256, (600, 2, 4)).astype(np.int16)
    return grow_forest(Labelled(features, rng.random(600) < 0.5), SETTINGS), features.reshape(-1, 8)


def with_forest(forest):
    model = small_model(2, detector="forest", trees=1)
    detector = model.detector.model_copy(update={"forest": forest})
    return model.model_copy(update={"detector": detector})


def scores_in_c(forest, rows, folder):
    ictus.generate(with_forest(forest), folder)
    (folder / "main.c").write_text(CLASSIFY_ROWS)
    run(tool("cc"), "-O1", "-Wall", "-Wextra", "-Werror", *folder.glob("*.c"), cwd=folder)
    rows.astype(np.int16).tofile(folder / "rows")
    with (folder / "rows").open("rb") as file:
        return list(map(int, run(folder / "a.out", stdin=file).split()))


def test_every_leaf_votes_alike_in_scikit_learn_python_and_c(grown, tmp_path):
    fitted, rows = grown
    for tree in fitted.estimators_:
        assert len(set(tree.apply(rows))) == tree.get_n_leaves() == SETTINGS.budget.max_leaves
    rows = np.vstack([rows, rows + 1, np.maximum(rows - 1, 0)])
    votes, forest = sum(tree.predict(rows) for tree in fitted.estimators_), Forest.of(fitted)
    assert forest.scores(rows).tolist() == votes.tolist()
    assert scores_in_c(forest, rows, tmp_path) == (2 * votes).tolist()


def test_trees_that_are_a_single_leaf_still_vote(tmp_path):
    forest = Forest(dimensions=8, nodes=[[-1, 1], [-1, 0], [-1, 1]])
    assert scores_in_c(forest, np.zeros((1, 8)), tmp_path) == [4]


@pytest.mark.parametrize("target", ["cortex-m0plus", "cortex-m4", "rv32imc"])
@pytest.mark.parametrize("compiler", ["gcc", "zig"])
@pytest.mark.slow
def test_full_trees_stay_within_the_footprint(grown, target, compiler):
    tool("arm-none-eabi-gcc"), tool("riscv64-unknown-elf-gcc")
    model = with_forest(Forest.of(grown[0]))
    limits = {"flash": model.footprint.flash_bytes, "ram": model.footprint.ram_bytes}
    assert ictus.profile(model, target=target, compiler=compiler, **limits).exceeded == ()


@pytest.mark.parametrize(
    ("nodes", "cause"),
    [
        ([[0, 5], [-1, 0]], "cut short"),
        ([[8, 5], [-1, 0], [-1, 1]], "not there"),
        ([[-1, 2]], "0 or 1"),
        ([[0, 5]] * 33 + [[-1, 0]] * 34, "deeper"),
    ],
)
def test_a_damaged_forest_is_refused(nodes, cause):
    with pytest.raises(ValidationError, match=cause):
        Forest(dimensions=8, nodes=nodes)


def test_a_feature_is_the_log_of_its_bands_median_however_the_stream_is_cut():
    bank = BandMedians.design(resolve_settings({"detector": "forest", "hop_s": 1}), 256)
    counts = np.random.default_rng(0).normal(0, 400, (2, 2560)).astype(np.int16)
    features = np.concatenate(list(bank.extract(np.split(counts, [100, 300, 1500], axis=1))))
    for place, band in enumerate(*bank.magnitudes([counts])):
        epochs = np.concatenate([band[:, :-1], band[:, 1:]], axis=2)
        exact = 16 * np.log2(2 * np.median(epochs, axis=2).T + 1)
        assert np.abs(features[:, :, place] + 0.5 - exact).max() < 0.7


def test_it_learns_from_the_first_third_and_35_background_epochs_for_each():
    noise = np.random.default_rng(0).normal(0, 20, (1, 128 * 1000))
    recording = ictus.from_array(noise, 128, seizures=[(100, 130)])
    examples = prepare_examples([recording], SETTINGS)
    (track,) = examples.tracks
    assert track.times_s[examples.labels(track, SETTINGS)[0]].tolist() == [102, 104, 106, 108, 110]
    fitted = grow_forest(examples.labelled(SETTINGS), SETTINGS)
    assert fitted.estimators_[0].tree_.weighted_n_node_samples[0] == 5 + 35 * 5


@pytest.mark.parametrize("epoch_s", [1, 3])
def test_epochs_of_another_length_still_do_not_overlap(epoch_s):
    bank = BandMedians.design(resolve_settings({"detector": "forest", "epoch_s": epoch_s}), 256)
    assert bank.epoch_frames == bank.hop_frames == 256 * epoch_s


def test_a_file_whose_values_the_c_could_not_hold_is_refused():
    fields = with_forest(Forest(dimensions=8, nodes=[[0, 300], [-1, 0], [-1, 1]])).model_dump()
    with pytest.raises(ValidationError, match="wider than a feature"):
        ictus.Model.model_validate(fields)
    fields["detector"]["forest"]["nodes"][0][1], fields["guard"]["typical"][0][0] = 5, -1
    with pytest.raises(ValidationError, match=r"guard\.typical"):
        ictus.Model.model_validate(fields)


def test_a_large_forest_on_few_features_keeps_its_budget_where_gcc_is_most_wasteful():
    folders = [shared("chbmit-2ch", name) for name in ("chb01", "chb12", "chb19")]
    model = ictus.train(folders, detector="forest", flash="30K", same_patient="all")
    assert len(model.detector.forest.nodes) > 1500
    compiler = tool("riscv64-unknown-elf-gcc")
    assert ictus.profile(model, target="rv32imc", compiler=compiler, flash="30K")
