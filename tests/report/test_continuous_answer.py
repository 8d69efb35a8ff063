"""The verdict on a continuous target. The signals are simulated."""

from dataclasses import replace

import numpy as np
import pytest
from answering import capture, dataset_of, studied
from scipy.ndimage import gaussian_filter1d

from myobench.datasets.capture import UNLABELLED, Segment
from myobench.readers.content import Channel
from myobench.report.answer import answer_of
from myobench.report.figures.advised import traces
from myobench.report.page.advised import advised_panels

RATE = 200
UNFILTERED = {name: {"subtract_first_sample": False} for name in ("standard", "thesis")}


def wandering(random, seconds):
    course = gaussian_filter1d(random.normal(size=seconds * RATE), 0.4 * RATE)
    return course / course.std()


def study(random, angle, drive, experiments=("leaderboard",)):
    """The first channel's strength follows `drive`."""
    samples = random.normal(size=(len(angle), 2))
    samples[:, 0] *= 5 + drive
    made = capture(samples, [Segment(UNLABELLED, 1, 0, len(angle))])
    others = (Channel("angle", "angle", "deg", RATE, 10 * angle),)
    content = replace(made.content, sampling_rate=RATE, others=others)
    dataset = dataset_of([replace(made, recording=content)], target=["angle"])
    return studied(dataset, experiments, target=["angle"], filters=UNFILTERED)


def test_a_target_that_the_muscle_drives_gets_advice():
    random = np.random.default_rng(0)
    angle = wandering(random, 90)
    material = study(random, angle, 1.5 * angle, ["recommendation", "lead"])
    found = answer_of(material)
    assert (found["verdict"], found["metric"], found["channels"]) == ("advice", "r2", ["m0"])
    assert found["interval"][0] < found["score"] < found["interval"][1] and found["score"] > 0.6
    controls = {each["kind"]: each["score"] for each in found["controls"]}
    assert controls["shifted_target"] < 0 and controls["mains_notch"] > found["score"] - 0.1
    (run,), (target,) = material.headline.runs, found["targets"]
    rmse = np.sqrt(np.mean((run.truth - run.predicted) ** 2))
    assert target["unit"] == "deg" and target["rmse"] == pytest.approx(rmse, rel=1e-3)
    assert found["lead"][0]["scores"]["200"] < found["lead"][0]["scores"]["0"]
    assert next(advised_panels(material)).rows[0][:3] == ["angle", "deg", f"{found['score']:.3f}"]
    measured, predicted = next(traces(material)).figure.axes[0].lines
    np.testing.assert_allclose(measured.get_ydata(), run.truth[:, 0])
    np.testing.assert_allclose(predicted.get_ydata(), run.predicted[:, 0])


def test_at_most_one_of_twenty_studies_of_noise_gets_advice():
    randoms = map(np.random.default_rng, range(20))
    found = [answer_of(study(r, wandering(r, 30), wandering(r, 30))) for r in randoms]
    assert sum(each["verdict"] != "no_signal" for each in found) <= 1


@pytest.mark.parametrize("shape", ["drift", "rhythm"])
def test_a_shared_drift_or_rhythm_is_no_signal(shape):
    time = np.arange(60 * RATE) / RATE
    angle = time / 15 - 2 if shape == "drift" else 2 * np.sin(2 * np.pi * time / 2.3)
    assert answer_of(study(np.random.default_rng(0), angle, angle))["verdict"] == "no_signal"


def test_a_few_seconds_are_too_little():
    random = np.random.default_rng(0)
    angle = wandering(random, 6)
    assert answer_of(study(random, angle, angle))["verdict"] == "too_little_data"
