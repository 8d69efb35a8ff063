import pytest
from cohorts import PARAMS
from export.wearers import gait

from myobench.errors import UnsupportedError
from myobench.evaluation.compare import compare
from myobench.evaluation.task import Shards, Task
from myobench.experiments import sensors
from myobench.experiments.common.design import Study
from myobench.experiments.common.table import Results
from myobench.features.windowing import window_features


def study(name, **changes):
    datasets = {name: PARAMS.datasets[name].model_copy(update=changes)}
    return Study(PARAMS.model_copy(update={"datasets": datasets}), name)


def test_the_table_has_emg_alone_the_other_sensors_alone_and_both():
    data, runs = gait(), []
    for part in sensors.design(study("simulated", inputs=["emg", "motion"])).parts:
        (arm,) = part.arms
        features = Shards([window_features(data.recordings, arm.windows, arm.recipe)])
        runs += compare(Task(data.subjects, 0, features), part.arms)
    tidy = sensors.table(Results({"sensors": runs}, {}, [], [], 1000, 300)).tidy
    assert tidy["inputs"].tolist() == ["emg", "motion", "emg+motion"]
    emg, motion, both = (run.details["inputs"] for run in runs)
    assert both == emg + motion


def test_a_continuous_target_gets_a_regressor():
    parts = sensors.design(study("knee_angle", inputs=["emg", "motion"])).parts
    assert {part.arms[0].condition["recipe"] for part in parts} == {"recommended_regression"}


def test_without_other_sensors_the_key_is_named():
    with pytest.raises(UnsupportedError, match=r"datasets\.simulated\.inputs"):
        sensors.design(study("simulated"))
