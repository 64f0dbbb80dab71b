"""Seeded properties of the model loader: any edit is refused, or gives a model that runs."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ictus
from ictus_trainer.model.reference import decide_counts
from small_eeg import small

EDGES = [0, -1, 1, 2**15, 2**31, 2**63, 10**400, 0.5, 1e308, float("nan"), True, None, "", "\ud800"]
values = st.recursive(
    st.sampled_from(EDGES) | st.integers(-40, 40),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("name"), inner),
    max_leaves=3,
)


@pytest.fixture(scope="module", params=["rbf", "linear"])
def original(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("edited") / "model.json"
    ictus.train(small(60, [(30, 50)], 1), path, kernel=request.param, channels="F7-T7,T7-P7")
    return path


def refused_or_valid(path):
    try:
        model = ictus.load_model(path)
    except ictus.IctusError as error:
        assert str(error).startswith(f"{path}: ")
        return
    model.save(path)
    assert ictus.load_model(path) == model
    json.dumps(ictus.inspect(model), allow_nan=False)
    decisions = decide_counts(model, [np.zeros((2, 1024), np.int16)])
    assert len(decisions.scores) == len(decisions.alarm)


@settings(max_examples=120)
@given(data=st.data())
def test_any_value_in_any_field(original, data):
    parent = fields = json.loads(original.read_text())
    while True:
        key = data.draw(
            st.sampled_from(list(parent) if type(parent) is dict else range(len(parent)))
        )
        if not (parent[key] and type(parent[key]) in (dict, list) and data.draw(st.integers(0, 5))):
            break
        parent = parent[key]
    parent[key] = data.draw(values)
    (path := original.with_name("edited.json")).write_text(json.dumps(fields))
    refused_or_valid(path)


@settings(max_examples=40)
@given(data=st.data(), patch=st.binary(max_size=4), lost=st.sampled_from([0, 1, 9, 10**6]))
def test_damaged_bytes(original, data, patch, lost):
    content = original.read_bytes()
    place = data.draw(st.integers(0, len(content)))
    path = original.with_name("edited.json")
    path.write_bytes(content[:place] + patch + content[place + lost :])
    refused_or_valid(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_model_saved_again_by_a_windows_editor(original, encoding):
    path = original.with_name("edited.json")
    path.write_text(original.read_text(), encoding, newline="\r\n")
    assert ictus.load_model(path) == ictus.load_model(original)
