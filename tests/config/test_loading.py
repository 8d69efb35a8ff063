import pytest
from studies import ROOT, simulated

from myobench.errors import MyobenchError
from myobench.parameters.loading import load_params, validate


def study(**changes):
    return {"datasets": {"small": simulated()}} | changes


def recipe(**changes):
    return study(recipes={"mine": {"based_on": "thesis", **changes}})


def protocol(**splits):
    return study(protocols={"p": {"dataset": "small", "windows": {"length": 50}, "splits": splits}})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (study(sead=1), ["unknown key 'sead'", "'seed'"]),
        (study(experiments={"kernels": {"gama": 1}}), ["experiments.kernels", "'gamma'"]),
        (study(experiments={"kernels": {"C": -1}}), ["experiments.kernels.C", "-1"]),
        (study(experiments={"leaderboard": {"recipes": ["thesys"]}}), ["'thesis'"]),
        (study(filters={"thesis": {"highpas": {"hz": 5}}}), ["filters.thesis", "'highpass'"]),
        (study(filters={"thesis": {"bandpass": {"hz": [90, 20]}}}), ["[low, high]"]),
        (recipe(features=["MAV", "SSCC"]), ["recipes.mine", "'SSC'"]),
        (recipe(features=[{"name": "ZC", "treshold": 1}]), ["'threshold'"]),
        (recipe(classifier="random_forrest"), ["'random_forest'"]),
        (recipe(pca=98), ["recipes.mine.pca", "98"]),
        (recipe(filters="standrad"), ["recipes.mine.filters", "'standard'"]),
        (recipe(based_on="thesys"), ["recipes.mine.based_on", "'thesis'"]),
        (recipe(based_on="mine"), ["leads back"]),
        ({"datasets": {"small": simulated(["kernals"])}}, ["small.experiments", "'kernels'"]),
        ({"datasets": {"small": simulated(filters={"tesis": {}})}}, ["'thesis'"]),
        ({"datasets": {"small": simulated(public="myo")}}, ["exactly one"]),
        ({"datasets": {"../up": simulated()}}, ["file name"]),
        ({"seed": 1}, ["datasets", "required"]),
        (protocol(kind="listed", by="repetition", train=[[1, 2]], test=[2, 3]), ["2 would both"]),
        (protocol(train=[[1]]), ["kind: listed"]),
    ],
)
def test_a_mistake_is_named_with_its_remedy(given, words):
    with pytest.raises(MyobenchError, match=r"^params\.yaml: ") as caught:
        validate(given)
    for word in words:
        assert word in str(caught.value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (b"seed: 1\nseed: 2\n", "line 2: the key 'seed' appears twice"),
        (b"seed: 1\ndatasets: [a\n", "line 3"),
        (b"seed: !!python/object/apply:os.getpid []\n", "line 1"),
        (b"seed: \xff\n", "UTF-8"),
        (b"", "keys and values"),
    ],
)
def test_a_broken_file_is_named(tmp_path, text, words):
    (tmp_path / "params.yaml").write_bytes(text)
    with pytest.raises(MyobenchError, match=words):
        load_params(tmp_path / "params.yaml")


def test_a_study_inherits_settings_but_no_data_set():
    params = validate(study(experiments={"kernels": {"C": 7}}, filters={"thesis": {}}))
    assert (params.experiments.kernels.C, params.experiments.kernels.degree) == (7, 3)
    assert params.filters["thesis"].elliptic is None
    assert params.filters["standard"].bandpass.hz == (20, 450)
    assert (list(params.datasets), params.protocols, params.mirror) == (["small"], {}, None)


def test_a_recipe_follows_the_one_it_is_based_on():
    changes = {"recipes": {"thesis": {"features": ["WL"]}}}
    scaled = load_params(ROOT / "params.yaml", changes).recipes["thesis_scaled"]
    assert (scaled.features, scaled.scaling, scaled.pca) == (["WL"], "standard", 0.98)


def test_a_band_above_nyquist_names_the_limit_and_the_key():
    params = validate({"datasets": {"small": simulated(rate=200)}})
    with pytest.raises(MyobenchError, match=r"filters\.standard\.bandpass\.hz.*100 Hz"):
        params.chain("small", "standard")
