import json
import pickle
import subprocess
import sys
from functools import cache, reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest
from export.trained import counts, model_of
from export.wearers import gait, joints

import myobench
from myobench.errors import MyobenchError
from myobench.export.c_source import c_sources
from myobench.live.decision_stream import Stream
from myobench.live.predictor import Predictor
from myobench.saved.model_file import FORMAT, FORMAT_VERSION, checksum, load_model, save_model

KEPT = Path(__file__).with_name("models")


@pytest.fixture
def saved(tmp_path):
    save_model(model_of("martinez"), tmp_path / "model.json")
    return tmp_path / "model.json"


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_a_model_of_each_format_version_still_opens_and_decides_alike(version):
    """These files come from simulated data and must never be written anew."""
    model = load_model(KEPT / f"format_{version}.json")
    expected = json.loads((KEPT / f"format_{version}_expected.json").read_text())
    assert [list(each) for each in Predictor(model).push(model.example)] == expected["decisions"]
    rows = model.feature_rows(model.example - 2048, np.array(expected["starts"]))
    scores = model.classifier.scores(model.inputs(rows))
    np.testing.assert_allclose(scores, expected["scores"], atol=1e-6)
    assert "myobench_push" in c_sources(model)["myobench_model.c"]


def test_a_kept_model_of_a_continuous_target_still_gives_its_values():
    model = load_model(KEPT / "format_3_regression.json")
    expected = json.loads((KEPT / "format_3_regression_expected.json").read_text())
    values = [each.values for each in Stream(model).push(model.example)]
    np.testing.assert_allclose(values, expected, atol=1e-3)


@pytest.mark.parametrize("recipe", ["thesis", "martinez", "quinayas", "recommended"])
def test_a_loaded_model_decides_as_before_and_saves_to_the_same_bytes(recipe, tmp_path):
    save_model(model_of(recipe), tmp_path / "first")
    loaded = load_model(tmp_path / "first")
    save_model(loaded, tmp_path / "second")
    assert (tmp_path / "first").read_bytes() == (tmp_path / "second").read_bytes()
    assert Predictor(loaded).push(counts()) == Predictor(model_of(recipe)).push(counts())


def test_using_a_model_imports_no_scikit_learn(saved):
    script = (
        "import sys, pathlib\n"
        "from myobench.export import c_source\n"
        "from myobench.live import predictor\n"
        "from myobench.saved import model_file\n"
        "model = model_file.load_model(pathlib.Path(sys.argv[1]))\n"
        "assert predictor.Predictor(model).push(model.example) and c_source.c_sources(model)\n"
        "assert not {'sklearn', 'torch'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script, saved], check=True)


def test_other_line_ends_are_no_damage(saved):
    saved.write_bytes(saved.read_bytes().replace(b"\n", b"\r\n"))
    assert load_model(saved).classes == model_of("martinez").classes


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: b"", "not a model file"),
        (lambda data: pickle.dumps({"model": 1}), "not a model file"),
        (lambda data: b'["myobench model"]', "damaged"),
        (lambda data: data.replace(b'"step": 50', b'"step": 60'), "edited"),
        (lambda data: data.replace(b'"format_version": 2', b'"format_version": 99'), "Upgrade"),
        (lambda data: data.replace(b'"format_version": 2', b'"format_version": "2"'), "edited"),
    ],
)
def test_a_spoilt_file_gets_a_clear_error(saved, spoil, message):
    saved.write_bytes(spoil(saved.read_bytes()))
    with pytest.raises(MyobenchError, match=rf"model\.json.*{message}"):
        load_model(saved)


def test_no_flipped_bit_goes_unnoticed(saved):
    data = saved.read_bytes()
    for position in np.random.default_rng(0).choice(len(data), 150):
        saved.write_bytes(data[:position] + bytes([data[position] ^ 1]) + data[position + 1 :])
        with pytest.raises(MyobenchError):
            load_model(saved)


@pytest.mark.parametrize(
    ("keys", "value", "message"),
    [
        (("features", 0, "name"), "planted:run", "not a built-in feature"),
        (("transforms", 0, "features", 0, "name"), "planted:run", "not a built-in feature"),
        (("classifier", "kind"), "planted:run", "classifier"),
        (("classes",), ["a", "a"], "twice"),
        (("window",), 10**12, "lies beyond"),
        (("step",), 0, "step"),
        (("signal", "channels"), ["TA"], "shape"),
        (("transforms", 1, "factor", "shape"), [1, 32], "shape"),
        (("transforms", 1, "factor", "type"), "object", "array"),
        (("postprocess", "automaton", "allowed"), [[1]], "transition matrix"),
        (("surprise",), 1, "surprise"),
    ],
)
def test_an_edit_with_a_fresh_checksum_is_still_checked(saved, keys, value, message, monkeypatch):
    monkeypatch.chdir(saved.parent)
    Path("planted.py").write_text("open('imported', 'w').close()\nrun = print\n")
    stored = json.loads(saved.read_text())
    place = stored["model"]
    for key in keys[:-1]:
        place = place[key]
    place[keys[-1]] = value
    saved.write_text(json.dumps(stored | {"sha256": checksum(stored["model"])}))
    with pytest.raises(MyobenchError, match=f"not a valid model.*{message}"):
        load_model(saved)
    assert not Path("imported").exists()


@cache
def content_of_version_3(kind):
    if kind == "regression":
        recipe = myobench.Recipe(features="MAV", regressor={"name": "extra_trees", "max_depth": 2})
        return myobench.train(joints("angle"), recipe)._model.model_dump_json()
    recipe = myobench.Recipe(based_on="locomotion", postprocess={"guard": True, "filter": True})
    return myobench.train(gait(), recipe)._model.model_dump_json()


@pytest.mark.filterwarnings("ignore::myobench.errors.MyobenchWarning")
@pytest.mark.parametrize(
    ("kind", "keys", "value", "message"),
    [
        ("gait", ("sensors", "features", 0, "name"), "planted:run", "not a built-in feature"),
        ("gait", ("sensors", "channels"), ["m1"], "last channels"),
        ("gait", ("memory", "spans"), [5, 2], "must rise"),
        ("gait", ("memory", "spans"), [2], "shape"),
        ("gait", ("postprocess", "guard", "limit"), 0, "limit"),
        ("gait", ("postprocess", "filter", "transitions", "shape"), [1, 9], "shape"),
        ("gait", ("classifier",), None, "needs a classifier"),
        ("regression", ("outputs",), None, "need each other"),
        ("regression", ("postprocess", "vote"), 3, "serves classes"),
        ("regression", ("outputs", "names"), ["a", "b"], "shape"),
    ],
)
def test_the_parts_of_version_3_are_checked_too(kind, keys, value, message, tmp_path):
    content = json.loads(content_of_version_3(kind))
    reduce(getitem, keys[:-1], content)[keys[-1]] = value
    head = {"format": FORMAT, "format_version": 3, "sha256": checksum(content)}
    (tmp_path / "model.json").write_text(json.dumps(head | {"model": content}))
    with pytest.raises(MyobenchError, match=f"not a valid model.*{message}"):
        load_model(tmp_path / "model.json")


def test_only_a_model_is_overwritten(saved):
    save_model(model_of("thesis"), saved)
    assert load_model(saved).classifier.kind == "linear_svm"
    capture = saved.with_name("capture.txt")
    capture.write_text("1,2\n")
    with pytest.raises(MyobenchError, match="not a model file"):
        save_model(model_of("thesis"), capture)
    assert capture.read_text() == "1,2\n"
