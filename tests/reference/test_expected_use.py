"""The use protocols of params.yaml against an independent implementation, on real recordings."""

from functools import cache

import pandas as pd
import pytest
from cohorts import PARAMS

from myobench.datasets.loading import load_recordings
from myobench.evaluation.task import Shards, Task, borrowed_name
from myobench.experiments import use
from myobench.experiments.common.design import Study
from myobench.experiments.common.table import Results
from myobench.plugins import load
from myobench.signal.filtering import filter_dataset

SCORES = ["kept", "moving", "false_per_minute", "balanced_accuracy", "changes_per_minute"]


@pytest.fixture(scope="module")
def scored(shared, tmp_path_factory):
    raw = tmp_path_factory.mktemp("raw")

    @cache
    def signal(name, subjects):
        settings, mirror = PARAMS.datasets[name], str(shared / "data")
        recordings = load_recordings(settings, raw / name, subjects, mirror=mirror)
        return Shards([filter_dataset(recordings, PARAMS.chain(name, "standard"), settings.mains)])

    def run(protocol, recipe, subjects):
        name = PARAMS.experiments.use.protocols[protocol].dataset
        (part,) = (each for each in use.design(Study(PARAMS, name)).parts if each.name == protocol)
        signals = {"standard": signal(name, None if part.borrows else subjects)}
        if part.borrows:
            signals[borrowed_name(part.borrows, "standard")] = signal(part.borrows, subjects)
        task = Task(list(signals["standard"].by_subject), PARAMS.seed, signals=signals)
        arms = [arm for arm in part.arms if arm.condition["recipe"] == recipe]
        runs = list(load(part.runner)(task, arms, **part.options | {"losses": []}))
        results = Results({"use": runs}, {"use": {"protocols": {}}}, [], [], 1, 300)
        return use.table(results).tidy.set_index(["inputs", "subject"])[SCORES]

    return run


@pytest.mark.parametrize(
    ("protocol", "subjects"),
    [("daily_life", ("Female0", "Male9")), ("untrained", ("1", "7")), ("locomotion", ("02", "06"))],
)
def test_the_baseline_agrees(shared, scored, protocol, subjects):
    expected = pd.read_csv(shared / "reference/expected_use.csv", dtype={"subject": str})
    expected = expected[expected["protocol"] == protocol].set_index(["inputs", "subject"])
    made = scored(protocol, "hudgins_lda", subjects)
    assert set(made.index.get_level_values("subject")) == set(subjects)
    pd.testing.assert_frame_equal(made, expected.loc[made.index, SCORES], atol=0.1, rtol=0)


def test_the_guard_stops_most_untrained_movement(scored):
    means = scored("untrained", "guarded", ("1", "7")).mean()
    assert means["kept"] > 85
    assert means["moving"] < 40
