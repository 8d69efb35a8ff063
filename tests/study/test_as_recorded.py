"""Captures as people record them, and the answer that each earns. The signals are simulated."""

import json

import numpy as np
import pytest
import yaml
from captures import PATTERN, signal, write_cohort, write_csv
from studies import edit_params
from studies import myobench as run

import myobench
from myobench.evaluation.evidence import weigh
from myobench.survey.guessing import guesses
from myobench.survey.request import Request

pytestmark = pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
MOVEMENTS = ("grip", "open", "pinch")


def paused(movement):
    """Six contractions of 2 s, each after 2 s of rest, at 500 Hz."""
    parts = [
        (
            signal((movement, -n), samples=1000, channels=3) / 20,
            signal((movement, n), movement, 1000, 3),
        )
        for n in range(1, 7)
    ]
    return np.concatenate([part for pair in parts for part in pair])


def kinds(data):
    return {finding["kind"] for finding in data.audit["findings"]}


def evidence(data, metric="accuracy"):
    return weigh(myobench.evaluate(data, "hudgins_lda")._results.runs["leaderboard"], metric)


def test_pauses_become_rest_and_contractions_repetitions():
    signals = [*map(paused, MOVEMENTS)]
    cut = myobench.from_arrays(signals, 500, MOVEMENTS)
    whole = myobench.from_arrays(signals, 500, MOVEMENTS, segment=False)
    assert (cut.recordings["movement"] == "grip").sum() == 6 and "rest" in cut.movements
    assert evidence(cut).score > 97 and evidence(whole).score < 75
    assert "rest_inside" in kinds(whole) - kinds(cut)


def test_an_envelope_with_much_rest_is_judged_by_balanced_accuracy(tmp_path):
    labels = np.repeat([label for _ in range(6) for n in (1, 2, 3) for label in (0, n)], 200)
    levels = np.array([[0.1, 0.1], [1, 0.2], [0.2, 1], [1, 1]])[labels]
    noise = np.random.default_rng(0).normal(size=(len(labels) + 9, 2))
    envelope = levels * np.lib.stride_tricks.sliding_window_view(abs(noise), 10, 0).mean(axis=2)
    write_csv(tmp_path / "one.csv", envelope.round(4), labels=list(map(str, labels)))
    run(tmp_path, "init", "s", "--captures", "one.csv", "--label-column", "label", "--rate", 100)
    dataset = yaml.safe_load((tmp_path / "s/params.yaml").read_text())["datasets"]["captures"]
    assert (dataset["signal"], str(dataset["rest"])) == ("envelope", "0")
    edit_params(tmp_path / "s", "datasets.captures.experiments", ["recommendation"])
    run(tmp_path / "s", "run", "captures")
    answer, audit = (
        json.loads((tmp_path / f"s/results/captures/{n}.json").read_text())
        for n in ("answer", "audit")
    )
    assert (answer["verdict"], answer["metric"], answer["chance"]) == (
        "advice",
        "balanced_accuracy",
        25,
    )
    assert answer["score"] > 90 and answer["false_activations"] < 5
    assert answer["interval_over"] == "repetitions" and answer["interval"][0] < answer["score"]
    assert not {"clipped_channel", "flat_channel"} & {each["kind"] for each in audit["findings"]}


def test_noise_earns_advice_at_most_once_in_twenty():
    verdicts = []
    for seed in range(20):
        noise = np.random.default_rng(seed).normal(size=(24, 500, 2))
        verdicts.append(evidence(myobench.from_arrays(noise, 500, MOVEMENTS * 8)).verdict)
    assert verdicts.count("no_signal") >= 19


def test_two_faultless_test_recordings_are_too_little():
    names = ["grip", "open"] * 2
    data = myobench.from_arrays([signal(at, name) for at, name in enumerate(names)], 500, names)
    assert evidence(data).verdict == "too_little_data"


def test_held_rows_are_found_with_the_true_rate():
    names = MOVEMENTS * 4
    signals = [signal(at, name, 200).repeat(10, axis=0) for at, name in enumerate(names)]
    findings = myobench.from_arrays(signals, 1000, names).audit["findings"]
    assert "100 Hz" in str([each for each in findings if "held" in each["kind"]])


@pytest.mark.workflow
def test_a_changed_window_moves_the_headline_and_the_leaderboard(tmp_path):
    write_cohort(tmp_path / "emg", repetitions=range(8))
    run(tmp_path, "init", "s", "--captures", "emg", "--pattern", PATTERN, "--rate", 1000)
    edit_params(tmp_path / "s", "datasets.captures.experiments", ["leaderboard", "recommendation"])
    edit_params(tmp_path / "s", "datasets.captures.windows.lengths", [80])
    run(tmp_path / "s", "run", "captures")
    results = tmp_path / "s/results/captures"
    assert json.loads((results / "answer.json").read_text())["window_ms"] <= 80
    assert "windows of 80 samples" in (results / "tables/leaderboard.md").read_text()


@pytest.mark.parametrize(
    ("paths", "pattern"),
    [
        (
            [f"{s}/{m}_{r}" for s in ("ana", "ben") for m in ("up", "hand_open") for r in (1, 2)],
            PATTERN,
        ),
        (
            [
                f"{s}/g{m}_{r}"
                for s in ("Female0", "Male0", "Male1")
                for m in (0, 1)
                for r in (0, 1)
            ],
            "{subject}/g{movement}_{repetition}.csv",
        ),
        (
            [f"{k}_TXT/{n}{k}{m}" for k in "AN" for n in (1, 2, 10) for m in ("mar", "pie", "sen")],
            "*_TXT/{subject}{movement:3}.csv",
        ),
    ],
)
def test_a_pattern_is_proposed_from_the_names(tmp_path, paths, pattern):
    for path in paths:
        write_csv(tmp_path / f"{path}.csv", signal(path))
    assert guesses(tmp_path, Request())[0].request.pattern == pattern
