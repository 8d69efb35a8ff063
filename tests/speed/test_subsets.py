"""Each fast path predicts what a scikit-learn pipeline predicts. Synthetic rows unless named."""

import logging
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from sklearn.svm import SVC

from myobench.config.datasets import Source
from myobench.config.filters import FilterChain
from myobench.config.protocols import Windows
from myobench.config.recipes import Recipe
from myobench.datasets.ingest import ingest
from myobench.errors import MyobenchError, UnsupportedError
from myobench.evaluation.subsets import predict_subsets, quick_lda, shared_decisions
from myobench.evaluation.sweep import every_subset
from myobench.evaluation.targets import Classes
from myobench.evaluation.training import train_recipe
from myobench.evaluation.window_table import WindowTable, bare_frame, stored_table
from myobench.features.extraction import Column
from myobench.features.windowing import window_features
from myobench.models import pipeline, svm_budget, svm_subsets
from myobench.models.pipeline import predict_pipeline
from myobench.signal.filtering import filter_dataset

SUBSETS = every_subset(3)


def recipe(classifier, **more):
    return Recipe(filters="any", features=["HTD"], classifier=classifier, **more)


LDA = recipe("lda")
SVM = recipe("svm", scaling="standard", pca=0.98)
FAST = {
    "lda": LDA,
    "scaled lda": recipe("lda", scaling="standard"),
    "thinned lda": recipe("lda", max_train_rows=31),
    "svm": SVM,
    "bare svm": recipe({"name": "svm", "C": "1e-1"}),
    "rbf": recipe({"name": "svm", "kernel": "rbf", "gamma": "scale"}, scaling="minmax", pca=0.9),
    "poly": recipe({"name": "svm", "kernel": "poly", "degree": 2, "coef0": 1}, scaling="standard"),
}


def sides(sizes=(14, 9, 20, 12), labels=None, seed=0):
    """Training and test rows of overlapping classes: three features of three channels."""
    random = np.random.default_rng(seed)
    centres, mixing = random.normal(size=(len(sizes), 9)), random.normal(size=(9, 9)) / 2

    def side(counts):
        codes = random.permutation(np.repeat(np.arange(len(counts)), counts))
        numbers = np.arange(len(codes))
        return WindowTable(
            values=5 + centres[codes] + random.normal(size=(len(codes), 9)) @ mixing,
            truth=np.array(labels or range(len(counts)))[codes],
            frame=bare_frame(250, repetition=numbers % 3, recording=numbers),
            target=Classes(tuple("abcdefghij")),
            columns=tuple(Column(name, "", channel) for name in "xyz" for channel in range(3)),
            channels=("A", "B", "C"),
            rate=1000.0,
            length=250,
        )

    return side(sizes), side([60] * len(sizes))


def changed(rows, change):
    values = rows.values.copy()
    change(values.reshape(len(values), 3, 3), rows.labels)  # (row, feature, channel)
    return replace(rows, values=values)


def assert_same(chosen, train, test, subsets=SUBSETS):
    """Returns how many sets took the fast path."""
    decided = predict_subsets(chosen, train, test, subsets, 0)
    for subset, decisions in zip(subsets, decided, strict=True):
        model = train_recipe(chosen, train.keep_channels(subset), 0)
        values = test.keep_channels(subset).values
        expected = model.predict(values)
        np.testing.assert_array_equal(decisions, expected, err_msg=str(subset))
        np.testing.assert_array_equal(predict_pipeline(model, values), expected)
    return sum(each is not None for each in shared_decisions(chosen, train, test, subsets))


@pytest.fixture
def fresh_caches():
    cached = (svm_subsets._proven, pipeline._warn_once)
    for function in cached:
        function.cache_clear()
    yield
    for function in cached:
        function.cache_clear()


@pytest.mark.parametrize("name", FAST)
@pytest.mark.parametrize(
    "shape",
    [{}, {"sizes": (25, 15)}, {"labels": (1, 4, 5, 9)}, {"sizes": (3, 2, 3)}, {"sizes": (1, 9, 8)}],
    ids=["four classes", "two", "absent classes", "fewer rows than columns", "a class of one row"],
)
def test_every_set_is_fast_and_the_same(name, shape):
    assert assert_same(FAST[name], *sides(**shape)) == len(SUBSETS)


def test_more_rows_than_the_kernel_is_tabulated_for():
    train, test = sides((svm_subsets.MOST_TABULATED_ROWS // 3 + 1,) * 3)
    assert assert_same(SVM, train, test, [(0, 1), (0, 1, 2)]) == 2


def dead(values, _):
    values[:, :, 1] = 0


def constant(values, _):
    values[:, :, 1] = 0.1


def duplicated(values, _):
    values[:, :, 2] = values[:, :, 0]


def summed(values, _):
    values[:, :, 2] = values[:, :, 0] - 3 * values[:, :, 1]


def counts(values, _):
    values[:] = values.round()


def two_flat_classes(values, labels):
    values[labels < 2, :, 0] = 0


def nearly_a_label(values, labels):
    values[:, 0, 0] = (labels == 1) + 1e-6 * values[:, 0, 0]


@pytest.mark.parametrize("chosen", [LDA, SVM], ids=["lda", "svm"])
@pytest.mark.parametrize(
    "change", [dead, constant, duplicated, summed, counts, two_flat_classes, nearly_a_label]
)
def test_degenerate_channels(chosen, change):
    train, test = (changed(side, change) for side in sides((12, 12, 12, 12)))
    assert assert_same(chosen, train, test) >= 3


@pytest.mark.parametrize(
    "chosen",
    [
        recipe("knn"),
        recipe("lda", pca=0.9),
        recipe({"name": "lda", "solver": "lsqr", "shrinkage": 0.5}),
        recipe({"name": "svm", "class_weight": "balanced"}),
        recipe({"name": "svm", "break_ties": True}),
        recipe({"name": "svm", "kernel": "sigmoid"}),
        recipe("svm", selection="relieff"),
        recipe("svm", tune={"C": [0.01, 1]}),
    ],
)
def test_other_recipes_take_the_plain_path(chosen):
    assert assert_same(chosen, *sides(), [(0,), (1, 2)]) == 0


def test_faults_are_reported_as_on_the_plain_path():
    train, test = sides()
    with pytest.raises(MyobenchError, match="'C' parameter"):
        predict_subsets(recipe({"name": "svm", "C": -1}), train, test, SUBSETS, 0)
    with pytest.raises(UnsupportedError, match="number of samples"):
        predict_subsets(LDA, *sides((1, 1, 1)), SUBSETS, 0)
    test.values[3, 0] = np.nan
    for chosen in (LDA, SVM):
        with pytest.raises(UnsupportedError, match="NaN"):
            predict_subsets(chosen, train, test, SUBSETS, 0)


@pytest.mark.parametrize("fault", ["gone", "other arguments", "other meaning"])
def test_a_changed_private_binding_is_not_used(fault, monkeypatch, fresh_caches):
    real = svm_subsets._binding()

    def negated(*arguments, **options):
        fitted = list(real.fit(*arguments, **options))
        fitted[3] = -fitted[3]
        return fitted

    stand_in = SimpleNamespace(set_verbosity_wrap=real.set_verbosity_wrap)
    if fault != "gone":
        stand_in.fit = negated if fault == "other meaning" else lambda rows, labels: None
    monkeypatch.setattr(svm_subsets, "_binding", lambda: stand_in)
    assert assert_same(SVM, *sides()) == 0


@pytest.mark.parametrize("path", ["fast", "plain"])
def test_adc_counts_stop_within_the_budget_and_warn(path, monkeypatch, caplog, fresh_caches):
    monkeypatch.setattr(svm_budget, "ROW_VISITS", 2_000_000)
    train, test = sides((10, 10, 10, 10))
    with caplog.at_level(logging.WARNING):
        predict_subsets(SVM, train, test, SUBSETS, 0)
        assert not caplog.text
        train = replace(train, values=train.values * 4096)
        if path == "fast":
            assert shared_decisions(recipe("svm"), train, test, [(0,)])[0] is not None
        else:
            model = train_recipe(recipe("svm"), train.keep_channels((0,)), 0)
            assert model[-1].n_iter_.sum() <= 2_000_000 // 20
    assert "`scaling: standard`" in caplog.text


@pytest.mark.parametrize(
    ("needed", "max_iter", "limits"),
    [
        ([500] * 15, -1, [10**5]),
        ([500] * 14 + [9 * 10**6], -1, [10**5, 10**6, 10**7]),
        ([10**9] * 2, -1, [10**5, 10**6]),
        ([10**9] * 15, -1, [10**5]),
        ([10**9] * 15, 77, [77]),
    ],
)
def test_the_limit_grows_only_for_few_hard_pairs(needed, max_iter, limits):
    tried = []

    def attempt(limit):
        tried.append(limit)
        return limit, np.minimum(needed, limit)

    assert svm_budget.within_budget(attempt, max_iter, np.full(6, 10)) == limits[-1]
    assert tried == limits


def test_a_slow_pair_still_reaches_libsvms_own_answer(caplog, fresh_caches):
    train, _ = sides((10, 10), seed=3)
    train = replace(train, values=train.values * 300).keep_channels((0,))
    unbounded = SVC(kernel="linear").fit(train.values, train.labels)
    assert unbounded.n_iter_[0] > 10**5
    np.testing.assert_array_equal(train_recipe(recipe("svm"), train, 0)[-1].coef_, unbounded.coef_)
    assert not caplog.text


@pytest.mark.parametrize(
    ("name", "subject", "rate", "windows"),
    [
        ("sapsanis", "female_1", 500, Windows(length=250)),
        ("lower_limb", "1A", 1000, Windows(length=250, step=250)),
        ("biopatrec", "1", 2000, Windows(length=250, step=250)),
        ("myo", "Male0", 200, Windows(length=52, step=50)),
    ],
)
def test_real_recordings(shared, name, subject, rate, windows):
    recordings = ingest(Source(public=name, rate=rate), shared / "data" / name, [subject])
    filtered = filter_dataset(recordings, FilterChain(highpass={"hz": 15, "order": 4}), 50)
    rows = stored_table(window_features(filtered, windows, ["HTD"]), subject)
    odd = rows.repetition % 2 == 1
    subsets = every_subset(len(rows.channels))
    subsets = subsets[:: 1 + len(subsets) // 16]
    for chosen in (LDA, SVM):
        assert assert_same(chosen, rows.take(odd), rows.take(~odd), subsets) == len(subsets)


@pytest.mark.parametrize("change", [None, dead, counts, duplicated, summed, constant])
def test_one_lda_is_quick_unless_its_columns_are_degenerate(change):
    train, test = (changed(s, change) if change else s for s in sides(labels=(1, 4, 5, 9)))
    decide = quick_lda(LDA, train, test)
    assert bool(decide) == (change in (None, dead, counts))
    if decide:
        np.testing.assert_array_equal(
            decide.predict(test.values), train_recipe(LDA, train, 0).predict(test.values)
        )


@pytest.mark.parametrize(
    "chosen", [SVM, recipe("lda", pca=0.9), recipe({"name": "lda", "solver": "lsqr"})]
)
def test_any_other_recipe_is_left_to_scikit_learn(chosen):
    assert quick_lda(chosen, *sides()) is None
