"""Every experiment of the papers through the workflow, on a miniature simulated study."""

import json
import re

import pandas as pd
import pytest
from studies import ROOT, myobench, simulated, write_params

from myobench.config import papers
from myobench.datasets.cohort import MOVEMENTS
from myobench.models.catalogue import CLASSIFIERS, SELECTORS, TRANSFORMS
from myobench.parameters.loading import load_params

RAN = ["methods", "automaton", "transients", "control", "wavelet_grid", "spheres", "generalisation"]
RECIPES = ["hudgins_lda", "martinez", "belalcazar_wp_td", "tiny", "quinayas"]
TINY = {"based_on": "luna", "classifier": {"name": "cnn", "filters": [4], "epochs": 2}}
NETWORK = {
    "recipes": ["tiny"],
    "subjects": 1,
    "events": {"count": 1, "duration": 0.2, "margin": 0.1},
    "search": {"evaluations": 3, "epochs": 1, "space": {"dropout": {"low": 0.1, "high": 0.5}}},
}
TARGET = "results/s/metrics_full.json"


def table(folder, name):
    return pd.read_csv(folder / "results/s/tables" / f"{name}.csv")


def page(folder, name):
    return (folder / "results/s/tables" / f"{name}.md").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Run where PyTorch cannot be imported."""
    folder, hidden = tmp_path_factory.mktemp("full"), tmp_path_factory.mktemp("hidden")
    (hidden / "torch.py").write_text("raise ImportError('not installed')\n", encoding="utf-8")
    transitions = {"states": list(MOVEMENTS), "allowed": [[1] * 7] * 7}
    full = [*RAN, "network", "delays"]
    experiments = {
        "methods": {"recipes": RECIPES, "limits": [{"recipes": ["martinez"], "train_rows": 70}]},
        "transients": {"rounds": 2},
        "control": {"recipes": ["hudgins_lda"]},
        "wavelet_grid": {
            "techniques": {"dwt": "dwt", "wp": {"name": "wavelet_packets", "cost": "norm"}},
            "classifiers": {"pnn": "pnn", "artmap": "artmap"},
        },
        "network": NETWORK,
        "generalisation": {
            "recipes": ["hudgins_lda"],
            "splits": {"own": {}, "new": {"subjects": "others"}},
        },
    }
    dataset = simulated((), full=full, rest="RR", transitions=transitions)
    params = {"recipes": {"tiny": TINY}, "experiments": experiments, "datasets": {"s": dataset}}
    done = myobench(write_params(folder, params), "run", TARGET, PYTHONPATH=str(hidden))
    return folder, done.stdout


def test_every_table_is_written_and_says_that_it_is_simulated(study):
    folder, _ = study
    metrics = json.loads((folder / TARGET).read_text(encoding="utf-8"))
    for name in RAN:
        assert metrics[name]
        assert set(table(folder, name)["source"]) == {"simulated"}
        assert "Simulated data" in page(folder, name)
    assert "cycle" in metrics["left_out"]["delays"]


def test_without_pytorch_the_network_is_left_out_with_a_message(study):
    folder, output = study
    assert set(table(folder, "methods")["recipe"]) == set(RECIPES) - {"tiny"}
    assert re.search(r"recipe tiny is left out of methods: .*needs PyTorch", output)
    assert re.search(r"table network is left out: .*needs PyTorch", output)
    assert "needs PyTorch" in page(folder, "methods")


def test_tables_say_what_was_cut_or_spliced(study):
    folder, _ = study
    note = "Trained on 70 evenly spaced windows only (protocol default, recipe martinez)"
    assert note in page(folder, "methods")
    assert "Spliced data" in page(folder, "automaton")
    assert set(table(folder, "automaton")["channels"]) == {"TA", "TA+GM"}


def test_the_grid_is_whole_and_its_times_are_in_a_file_of_their_own(study):
    folder, _ = study
    grid = table(folder, "wavelet_grid")
    times = pd.read_csv(folder / "results/s/timings_wavelet_grid.csv")
    assert grid.groupby("subject").size().to_dict() == {"all": 4, "sim1": 4, "sim2": 4}
    assert len(grid.merge(times, on=["subject", "technique", "classifier"])) == 12
    assert (times["fit_cpu_ms"] > 0).any()
    assert not [column for column in grid if "cpu" in column]


def test_the_network_trains_through_the_workflow(tmp_path):
    pytest.importorskip("torch")
    params = {
        "recipes": {"tiny": TINY},
        "experiments": {"network": NETWORK},
        "datasets": {"s": simulated((), full=["network"])},
    }
    myobench(write_params(tmp_path, params), "run", TARGET)
    assert table(tmp_path, "network")["variant"].tolist() == [
        "plain",
        "events",
        "searched",
        "whole_events",
    ]
    assert table(tmp_path, "learning_curves")["epoch"].tolist() == [1, 2] * 4
    search = table(tmp_path, "network_search")
    best = search["validation_accuracy"].max()
    assert search.loc[search["chosen"], "validation_accuracy"].tolist() == [best]
    assert "only the first 1 subjects" in page(tmp_path, "network")


def test_the_manual_names_every_recipe_estimator_and_key():
    words = set(
        re.findall(
            r"\w+",
            "".join(
                (ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("recipes", "papers")
            ),
        )
    )
    sections = [each for each in vars(papers).values() if hasattr(each, "model_fields")]
    keys = [k for each in sections if each.__module__ == papers.__name__ for k in each.model_fields]
    recipes = load_params(ROOT / "params.yaml").recipes
    assert {*recipes, *CLASSIFIERS, *SELECTORS, *TRANSFORMS, *keys} <= words
