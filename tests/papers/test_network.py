"""Luna's experiment, trained small on made-up signals."""

import numpy as np
import pytest
from cohorts import PARAMS, arm, cohort, task

from myobench.config.protocols import Windows
from myobench.errors import UnsupportedError
from myobench.experiments.network_runner import fit_watched, network, within_events

SMALL = PARAMS.recipes["luna"].but(
    classifier={
        "name": "cnn",
        "filters": [8],
        "dense_units": 16,
        "epochs": 8,
        "learning_rate": 0.01,
    }
)
OPTIONS = {
    "subjects": 1,
    "events": {"count": 1, "duration": 0.1, "margin": 0.05},
    "search": {"evaluations": 4, "epochs": 2, "space": {"dropout": {"low": 0.1, "high": 0.5}}},
}


def strong(random, movement, channels, samples):
    return (1 + 5 * np.eye(channels)[movement]) * random.normal(size=(samples, channels))


def variant(name):
    return arm(SMALL, Windows(length=20, step=10), condition={"variant": name})


def test_only_windows_inside_the_most_active_segment_are_kept():
    def burst(random, movement, channels, samples):
        signal = random.normal(size=(samples, channels))
        signal[200:300] *= 9
        return signal

    chosen = variant("events")
    given = task(cohort(["a"], signal=burst), chosen)
    rows, signal = given.rows("a"), given.signal("a", "wideband")
    kept = within_events(rows, signal, OPTIONS["events"])
    assert kept.offset.tolist() == list(range(150, 331, 10)) * 12
    with pytest.raises(UnsupportedError, match=r"experiments\.network\.events"):
        within_events(rows, signal, OPTIONS["events"] | {"duration": 2})


@pytest.mark.parametrize("name", ["plain", "events", "searched"])
def test_the_network_learns_and_test_rows_change_no_curve_or_choice(name):
    pytest.importorskip("torch")
    chosen, data = variant(name), cohort(signal=strong)
    (run,) = network(task(data, chosen), [chosen], **OPTIONS)
    history = run.details["history"]
    assert list(history) == ["epoch", "loss", "accuracy", "validation_loss", "validation_accuracy"]
    assert history["epoch"] == list(range(1, 9))
    assert history["validation_loss"][-1] < history["validation_loss"][0]
    assert run.accuracy > 80
    assert len(run.details.get("search", ())) == 4 * (name == "searched")

    for start in data["start"].values[data["repetition"].values > 2]:
        data["emg"].values[start : start + 400] = 50 * data["emg"].values[start : start + 400, ::-1]
    (spoilt,) = network(task(data, chosen), [chosen], **OPTIONS)
    assert spoilt.details == run.details
    assert spoilt.accuracy < run.accuracy


def test_no_step_learns_from_validation_rows():
    pytest.importorskip("torch")
    rows = task(cohort(["a"], signal=strong), variant("plain")).rows("a")
    train = rows.take(rows.repetition == 1)
    one, other = (fit_watched(SMALL, train, rows.take(rows.repetition == k), 0) for k in (2, 3))
    assert np.array_equal(one.predict_proba(rows.values), other.predict_proba(rows.values))
