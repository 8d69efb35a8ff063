"""Exported C, under gcc's warnings and sanitizers, beside Python."""

import csv
import io
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from export.trained import counts, model_of, params_with, subject, svm, train
from studies import ROOT

from benchmarks.firmware.builds import SANITIZERS, STRICT, run_on_host
from benchmarks.firmware.builds import command as run
from benchmarks.firmware.cases import decisions_of, make_case, python_decisions, python_values
from myobench.errors import MyobenchError
from myobench.export import c_features
from myobench.export.c_literals import table_bytes
from myobench.export.c_source import c_sources, tolerances, write_sources
from myobench.saved.model_file import save_model
from myobench.saved.training import Choices, train_model
from myobench.signal.filtering import CausalFilter

pytestmark = pytest.mark.usefixtures("gcc")

POST = {"reject_below": 0.7, "vote": 4, "automaton": {"confirm": 2, "recover": None}}
EVERY_SUM = [*c_features.FORMULAS, "ZC", "SSC", {"name": "WAMP", "threshold": 5}]
EVERY_SUM += [{"name": "ZC", "threshold": 8}, {"name": "SSC", "threshold": 30}]
RECIPES = {
    **{name: {"based_on": name} for name in ("thesis", "hudgins_lda", "martinez", "recommended")},
    **{name: {"based_on": name} for name in ("quinayas", "quinayas_centroid", "only_discriminant")},
    "poly": {"based_on": "thesis_scaled", "classifier": svm("poly", coef0=1)},
    "rbf": {"based_on": "thesis_scaled", "classifier": svm("rbf"), "selection": "relieff"},
    "sigmoid": {"based_on": "thesis_scaled", "classifier": svm("sigmoid"), "scaling": "minmax"},
    "post-processing": {"based_on": "recommended_small", "postprocess": POST},
    "every sum": {"based_on": "only_hudgins", "features": EVERY_SUM},
    "odd window, apart": {"based_on": "recommended_small", "choices": {"window": 51, "step": 70}},
    "step of one": {
        "features": ["ZC", "SSC"],
        "choices": {"window": 20, "step": 1, "centred": True},
    },
    "one channel, one feature": {"features": ["ZC"], "choices": {"channels": "GM", "step": 60}},
    "window features alone": {
        "features": ["LOGCOV", "MODULATION", {"name": "LOGBAND", "bands": 2}],
        "choices": {"channels": "TA", "window": 200},
        "scaling": "standard",
        "classifier": {"name": "mlp", "hidden_layer_sizes": [6, 5], "solver": "lbfgs"},
    },
}


def python_features(model, capture):
    run_filter = CausalFilter(model.filter.sections, True, capture.shape[1])
    starts = np.arange(0, len(capture) - model.window + 1, model.step)
    rows = model.feature_rows(run_filter(capture).astype(np.float32), starts).astype(float)
    return model.transforms[0](rows) if model.features == [{"name": "RAW"}] else rows


def troubled(capture):
    """A dead start, missing samples, a dead channel and two shorted ones."""
    values = capture.astype(float)
    values[:400] = values[400]
    values[0, 0], values[900, -1], values[1500, 0] = np.nan, np.nan, -np.inf
    dead, shorted = capture.copy(), capture.copy()
    dead[:, -1], shorted[:, -1] = 2048, capture[:, 0]
    return [values[:2500], dead[:1500], shorted[:1500]]


@pytest.mark.parametrize("name", RECIPES)
def test_c_computes_and_decides_as_python(name, tmp_path):
    model = train(**RECIPES[name])
    columns = [model.signal.recorded.index(channel) for channel in model.signal.channels]
    capture = counts()[:, columns]
    captures = [capture, *troubled(capture)]
    records, expected = run_on_host(model, captures, tmp_path), python_decisions(model, captures)
    features = python_features(model, capture)
    errors = np.abs(records["features"][: len(features)] - features)
    assert (errors <= 1e-4 * np.abs(features).max(axis=0)).all()
    assert np.mean((decisions_of(records) == expected).all(axis=1)) >= 0.999
    assert len(set(expected[:, 1])) >= 4
    near = np.isclose(records["values"], python_values(model, captures), 0, tolerances(model), True)
    assert near.all(axis=1).mean() >= 0.999


def test_many_channels_at_a_high_rate(tmp_path):
    """Covariance in groups, thinned prediction, and more classes than fit a byte of bits."""

    recordings = subject().recordings
    emg = recordings["emg"].values
    wide = np.hstack([emg, np.roll(emg, 7, axis=0), np.roll(emg, 90, axis=0)[:, :3]])
    halves = np.char.add(
        recordings["movement"].values, (recordings["repetition"].values % 2).astype(str)
    )
    recordings = recordings.drop_dims("channel").assign(
        emg=(("sample", "channel"), wide, {"units": "V"})
    )
    recordings = recordings.assign_coords(
        channel=list("abcdefghijk"), movement=("recording", halves)
    )
    params = params_with("recommended", classifier="spheres")
    params.datasets["demo"] = params.datasets["demo"].model_copy(update={"rate": 2000.0})
    own = replace(subject(), recordings=recordings.assign_attrs(sampling_rate=2000.0))
    model = train_model(params, own, "own", Choices(window=125, step=50, hold_out="")).model
    records = run_on_host(model, [wide[::-1][:6000]], tmp_path)
    np.testing.assert_allclose(
        records["features"], python_features(model, wide[::-1][:6000]), atol=2e-3
    )
    np.testing.assert_array_equal(
        decisions_of(records), python_decisions(model, [wide[::-1][:6000]])
    )
    assert len(model.classes) == 14 and len(model.classifier.points)


def renamed(names):
    """The subject with only these movements, under other names."""
    recordings = subject().recordings
    recordings = recordings.isel(recording=np.isin(recordings["movement"], list(names)))
    movements = [names[name] for name in recordings["movement"].values]
    return replace(
        subject(), recordings=recordings.assign_coords(movement=("recording", movements))
    )


def build_example(folder):
    run(
        folder,
        "gcc",
        *STRICT,
        "-pedantic",
        *SANITIZERS,
        *folder.glob("*.c"),
        "-lm",
        "-o",
        "example",
    )
    return folder / "example"


@pytest.mark.parametrize(
    "names",
    [
        {"LP": "2", "PI": "5", "AT": "9"},
        {"LP": '"*/ ??/ é', "AT": "a,b\\\n#error 1 %s %n /* {{ x }}"},
    ],
    ids=["labels 2, 5, 9", "names that look like code"],
)
def test_an_rbf_svm_with_gamma_scale_names_the_same_classes(names, command, tmp_path):
    model = train(classifier=svm("rbf", gamma="scale"), of=renamed(names))
    odd = list(names.values())
    channels = [*odd[:2], "c", "d"]
    signal = model.signal.model_copy(update={"channels": channels, "recorded": channels})
    origin = model.origin.model_copy(update={"subject": odd[0] + odd[1]})
    save_model(model.model_copy(update={"origin": origin, "signal": signal}), tmp_path / "model")
    np.savetxt(tmp_path / "capture.csv", counts(*names), "%d", ",")
    assert command("export", tmp_path / "model", "--c", tmp_path / "c")[0] == 0
    example = build_example(tmp_path / "c")
    assert re.fullmatch(r"(\d\d?) of \1 decisions agree with Python\n", run(tmp_path, example))
    in_c = list(csv.reader(io.StringIO(run(tmp_path, example, "capture.csv"))))
    output = command("predict", tmp_path / "model", tmp_path / "capture.csv")[1]
    in_python = list(csv.reader(io.StringIO(output)))
    assert [row[1] for row in in_c] == [row[1] for row in in_python]
    assert [float(row[0]) for row in in_c[1:]] == [float(row[0]) for row in in_python[1:]]
    assert {row[1] for row in in_c[1:]} == set(odd)


def test_the_test_vectors_catch_a_wrong_build(tmp_path):
    sources = c_sources(model_of("martinez"))
    source = sources["myobench_model.c"]
    sources["myobench_model.c"] = source.replace(
        "scores[c] > scores[best]", "scores[c] < scores[best]"
    )
    write_sources(sources, tmp_path)
    assert subprocess.run(build_example(tmp_path), capture_output=True).returncode == 1


@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_the_chain_needs_only_libm_and_has_no_global_state(level, tmp_path):
    write_sources(c_sources(model_of("recommended")), tmp_path)
    flags = (level, "-fno-pie", "-fno-stack-protector", "-Wdouble-promotion", "-Wvla")
    run(tmp_path, "gcc", *STRICT, *flags, "-c", "myobench_model.c")
    symbols = [line.split()[-2:] for line in run(tmp_path, "nm", "myobench_model.o").splitlines()]
    allowed = {"memcpy", "memmove", "memset", "expf", "logf", "sqrtf", "atanhf"}
    assert {name for kind, name in symbols if kind == "U"} <= allowed
    assert not [name for kind, name in symbols if kind in "bBdDC"]


@pytest.mark.parametrize("recipe", ["thesis_scaled_rbf", "martinez"])
def test_real_windows_under_a_large_offset(recipe, shared, tmp_path_factory, monkeypatch):
    monkeypatch.setenv("MYOBENCH_MIRROR", str(shared / "data"))
    study = tmp_path_factory.getbasetemp() / "real"
    case = make_case("biopatrec", "1", recipe, study, channels="ch1+ch4+ch7")
    agrees = case.agrees(run_on_host(case.model, case.captures, tmp_path_factory.mktemp("c")))
    assert agrees[case.tested].mean() >= 0.999 and case.tested.sum() > 400


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"classifier": "knn"}, "classifier 'knn'"),
        ({"features": ["MAV", "AR"]}, "feature AR"),
        ({"based_on": "belalcazar_dwt"}, "transform 'dwt'"),
        (
            {
                "features": ["RAW"],
                "transforms": [{"name": "peak_scaled_features", "features": ["MNF"]}],
            },
            "feature MNF",
        ),
    ],
)
def test_other_steps_are_refused_by_name(changes, named, command, tmp_path):
    save_model(train(**changes), tmp_path / "model")
    status, _, errors = command("export", tmp_path / "model", "--c", tmp_path / "c")
    assert status == 1 and f"{named} cannot be written as C" in errors
    assert not (tmp_path / "c").exists()


def test_only_generated_files_are_overwritten(tmp_path):
    sources = c_sources(model_of("thesis"))
    write_sources(c_sources(model_of("hudgins_lda")), tmp_path)
    write_sources(sources, tmp_path)
    assert (tmp_path / "myobench_model.c").read_text() == sources["myobench_model.c"]
    (tmp_path / "example.c").write_text("/* mine */")
    with pytest.raises(MyobenchError, match=r"example\.c was not written by myobench"):
        write_sources(sources, tmp_path)
    assert (tmp_path / "example.c").read_text() == "/* mine */"


def test_the_stated_size_of_the_weights_is_the_compilers(tmp_path):
    sources = c_sources(model_of("recommended"))
    write_sources(sources, tmp_path)
    run(tmp_path, "gcc", "-c", "myobench_model.c")
    symbols = [line.split() for line in run(tmp_path, "nm", "-S", "myobench_model.o").splitlines()]
    sizes = [int(s[1], 16) for s in symbols if s[-2] == "r" and s[-1] != "reach" and len(s) == 4]
    assert table_bytes(sources["myobench_weights.h"]) == sum(sizes)


def test_the_manuals_firmware_loop_compiles(tmp_path):
    page = (ROOT / "docs" / "firmware.md").read_text(encoding="utf-8")
    (tmp_path / "main.c").write_text(re.search(r"```c\n(.*?)```", page, re.S)[1])
    write_sources(c_sources(model_of("thesis")), tmp_path)
    run(tmp_path, "gcc", *STRICT, "-c", "main.c")
    assert "U myobench_push" in run(tmp_path, "nm", "main.o")
