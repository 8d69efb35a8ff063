"""The Python interface, as a notebook uses it. The signals are simulated."""

import doctest
import re
import subprocess
import sys
import warnings
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from captures import PATTERN, signal, write_cohort
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from studies import ROOT, edit_params
from studies import myobench as command

import myobench

MOVEMENTS = ["fist", "open"] * 4
SIGNALS = [signal(at, name, 1000) for at, name in enumerate(MOVEMENTS)]


class Nearest:
    def fit(self, X, y):
        self.means = np.array([X[y == label].mean(axis=0) for label in np.unique(y)])

    def predict(self, X):
        return np.linalg.norm(X[:, None] - self.means, axis=2).argmin(axis=1)


class Broken(Nearest):
    def fit(self, X, y):
        raise RuntimeError("out of order")


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return myobench.from_arrays(SIGNALS, rate=1000, movement=MOVEMENTS)


def test_own_code_stands_beside_recommended_and_no_file_is_written(data, tmp_path):
    def peak(windows):
        return np.abs(windows).max(axis=-1)

    trees = make_pipeline(StandardScaler(), ExtraTreesClassifier(10))
    recipes = {
        "plain": myobench.Recipe(features=["RMS", peak], classifier=Nearest()),
        "trees": myobench.Recipe(features=["TDAR"], classifier=trees),
        "best": "recommended",
    }
    result = myobench.evaluate(data, recipes)
    assert result.table["recipe"].tolist() == list(recipes)
    assert result.table["accuracy"].min() > 80
    assert "<table" in result._repr_html_() and result.plot().axes
    assert not list(tmp_path.iterdir())


@pytest.mark.workflow
def test_it_gives_the_workflows_figures(tmp_path):
    emg = tmp_path / "emg"
    write_cohort(emg, movements=("grip", "open", "pinch", "point", "wave"), samples=300, channels=1)
    command(tmp_path, "init", "study", "--captures", "emg", "--pattern", PATTERN, "--rate", 500)
    edit_params(tmp_path / "study", "datasets.captures.experiments", ["leaderboard", "channels"])
    command(tmp_path / "study", "run", "captures")
    data = myobench.load(emg, pattern=PATTERN, rate=500)
    results = {
        "leaderboard": myobench.evaluate(data, n_jobs=2),
        "channels": myobench.sweep_channels(data),
    }
    for name, result in results.items():
        stored = pd.read_csv(tmp_path / f"study/results/captures/tables/{name}.csv")
        assert list(result.table) == list(stored) and stored["accuracy"].min() < 100
        np.testing.assert_allclose(result.table["accuracy"], stored["accuracy"], atol=0.0051)


@pytest.mark.parametrize(
    ("work", "said"),
    [
        (lambda d: myobench.from_arrays([s.T for s in SIGNALS], 1000, MOVEMENTS), "transpose"),
        (lambda d: myobench.from_arrays(SIGNALS, 1000, MOVEMENTS[1:]), "one for each"),
        (
            lambda d: myobench.evaluate(
                myobench.from_arrays(SIGNALS[:2], 1000, ["a", "b"], [1, 1])
            ),
            "repetition",
        ),
        (lambda d: myobench.evaluate(d, "recomended"), "recommended"),
        (lambda d: myobench.evaluate(d, "hudgins_lda", channels=["TA"]), "ch1"),
        (
            lambda d: myobench.evaluate(d, myobench.Recipe(["RMS"], Broken())),
            "Broken.*out of order",
        ),
    ],
)
def test_mistakes_get_a_remedy(data, work, said):
    with pytest.raises(myobench.MyobenchError, match=said):
        work(data)


def test_the_audits_findings_are_warnings():
    with pytest.warns(myobench.MyobenchWarning, match="(?i)duplicate|same samples"):
        myobench.from_arrays([*SIGNALS[:-1], SIGNALS[1]], 1000, MOVEMENTS)


def test_importing_loads_no_scientific_package():
    code = "import myobench, sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"numpy", "pandas", "pydantic", "snakemake"} & set(loaded)


@pytest.mark.parametrize("name", [n for n in myobench.__all__ if not n.startswith(("_", "Myo"))])
def test_each_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = getattr(myobench, name)
    (example, *_) = doctest.DocTestFinder().find(thing, module=import_module(thing.__module__))
    with warnings.catch_warnings(action="ignore"):
        outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def test_the_manual_lists_what_is_public():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert set(re.findall(r"^\| `(\w+)", page, re.MULTILINE)) == set(myobench.__all__)
