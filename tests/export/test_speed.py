"""Proportional speed on real graded squeezes."""

from functools import cache

import numpy as np
import pytest
from scipy.stats import spearmanr
from studies import ROOT

import myobench
from myobench.parameters.loading import load_params
from myobench.saved.subjects import load_subject

pytestmark = pytest.mark.filterwarnings("ignore::myobench.errors.MyobenchWarning")

RATE = 200
SQUEEZE = 0.1  # of the greatest force in the training half


@cache
def parameters():
    return load_params(ROOT / "params.yaml")


@pytest.mark.parametrize("subject", [f"v{n}" for n in (2, 5, 6, 7, 8, 10, 11, 12, 13, 14)])
def test_speed_rises_with_the_force_of_a_squeeze(subject, shared, tmp_path_factory, monkeypatch):
    """The first half trains on the labels squeeze and rest alone, and the second half tests."""
    monkeypatch.setenv("MYOBENCH_MIRROR", str(shared / "data"))
    study = tmp_path_factory.getbasetemp() / "real"
    recorded = load_subject(parameters(), "grip_force", subject, study).recordings
    signal, force = recorded["emg"].values.astype(float), recorded["target"].values[:, 0]
    half = len(signal) // 2
    labels = np.where(force[:half] > SQUEEZE * force[:half].max(), "squeeze", "rest")
    data = myobench.from_arrays(signal[:half], RATE, labels, rest="rest")
    decided = myobench.train(data, window_ms=250, step_ms=50).predict(signal[half:], "speed")
    decided["force"] = force[half:][(decided["time"] * RATE).round().astype(int) - 1]
    squeezes, others = (decided[(decided["movement"] == "squeeze") == own] for own in (True, False))
    correlation = spearmanr(squeezes["force"], squeezes["speed"]).statistic
    print(f"{subject}: Spearman's correlation of speed and force is {correlation:.2f}")
    assert correlation > 0.5 and len(squeezes) > 100
    assert squeezes["speed"].between(0, 1).all() and not others["speed"].any()
