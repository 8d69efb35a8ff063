"""Folders as strangers arrange them, and the flags that `init` proposes. Signals are simulated."""

import json
import shlex
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from captures import signal, write_csv

import myobench
from myobench.cli import main
from myobench.datasets.ingest import ingest
from myobench.parameters.loading import load_params
from myobench.readers.options import ReadOptions
from myobench.study import folder as study_folder
from myobench.survey.guessing import guesses
from myobench.survey.request import Request

LAYOUTS = [
    "held_gestures",
    "time_of_day",
    "label_in_each_file",
    "digit_after_name",
    "binary_and_text",
    "one_table.csv",
    "packed_rows",
    "stacked_trials",
    "file_per_electrode",
    "labels_beside",
    "marker_pulses.csv",
    "late_clock",
]
MOVEMENTS = ("kulak", "ladon", "shchepot")  # no word list knows these


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(study_folder, "add_versioning", lambda folder: [])


def proposed(folder):
    return guesses(folder, Request(read=ReadOptions(rate=200)))[0].request.as_typed()


@pytest.mark.parametrize("name", LAYOUTS)
def test_following_the_proposal_gives_the_right_study(name, shared, capsys):
    expected = json.loads((shared / "samples/layouts/expected.json").read_text())[name]
    given = expected["args"]
    start = ["init", "study", "--captures", str(shared / "samples/layouts" / name)]
    assert main(start + (given[-2:] if "--rate" in given else []))
    line = next(line for line in capsys.readouterr().err.splitlines() if line.startswith(" "))
    assert not main(start + shlex.split(line))
    settings = load_params(Path("study/params.yaml")).datasets["captures"]
    stored = ingest(settings.source, Path(settings.captures.folder))
    cells = pd.DataFrame({key: stored[key] for key in ("subject", "movement", "repetition")})
    assert (*cells.nunique(), stored.sizes["channel"]) == tuple(
        expected[key] for key in ("subjects", "movements", "repetitions", "channels")
    )
    if name == "late_clock":
        assert settings.captures.read.events_clock == "time_column"
        assert stored["start"].values[0] == 200
        assert "events_clock" in [each.kind for each in settings.assumptions]


@pytest.mark.parametrize(
    ("name", "subjects", "movements", "pattern"),
    [
        ("{m}/{r}", [""], range(1, 13), "{movement}/{repetition}"),
        ("{s}/{m}{r}", ["ivan", "olga"], MOVEMENTS, "{subject}/{movement}{repetition}"),
        ("{m}/s{s}_{r}", [1, 2], MOVEMENTS, "{movement}/{subject}_{repetition}"),
        ("{s}_{r}_{m}", [1, 2], range(4), "{subject}_{repetition}_{movement}"),
        ("{s}_{m}_{r}", ["ana", "ben"], ["rest", "hand_open"], "{subject}_{movement}_{repetition}"),
        ("{m}_2024-03-12_10-1{r}-0{n}", [""], MOVEMENTS, "{movement}_*"),
        ("{n}{r}_{m}", [""], ["fist", "open", "pinch"], "*_{movement}"),
        (
            "{s}/M{m}R{r}",
            ["male_1", "male_2", "female_1"],
            "12",
            "{subject}/M{movement}R{repetition}",
        ),
        ("{s}/{m}_{r}", ["up", "down"], MOVEMENTS, "{posture}/{movement}_{repetition}"),
        ("{s}/{m}_{r}", ["pre", "post"], MOVEMENTS, "{session}/{movement}_{repetition}"),
    ],
)
def test_each_part_of_a_name_gets_its_field(tmp_path, name, subjects, movements, pattern):
    for subject, (at, movement), repetition in product(subjects, enumerate(movements), (1, 2, 3)):
        path = name.format(s=subject, m=movement, r=repetition, n=at)
        write_csv(tmp_path / f"{path}.csv", signal(path, str(movement), 100, 3))
    assert proposed(tmp_path) == f"--pattern '{pattern}.csv' --rate 200"


def test_labels_in_a_folder_of_their_own(tmp_path):
    labels = np.repeat(MOVEMENTS * 2, 100)
    (tmp_path / "y").mkdir()
    for subject in ("s1", "s2"):
        write_csv(tmp_path / f"x/{subject}.csv", signal(subject, samples=len(labels)))
        (tmp_path / f"y/{subject}.csv").write_text("\n".join(labels))
    assert "--pattern 'x/{subject}.csv' --labels 'y/{subject}.csv'" in proposed(tmp_path)


def test_a_label_that_means_unmarked_is_to_be_ignored(tmp_path):
    labels = "010203" * 3
    values = np.vstack(
        [signal(at, samples=150) * (1 + int(n or 0) % 3) for at, n in enumerate(labels)]
    )
    values[np.repeat([n == "0" for n in labels], 150)] *= 3
    write_csv(tmp_path / "s1.csv", values, labels=np.repeat(list(labels), 150))
    assert "--ignore-labels 0 --label-column label" in proposed(tmp_path)


@pytest.mark.filterwarnings("ignore::myobench.MyobenchWarning")
def test_an_angle_without_labels_is_proposed_as_the_target(tmp_path):
    angle = 30 * np.sin(np.arange(1000) / 50)
    for subject in ("ana", "ben"):
        values = np.column_stack([signal(subject, samples=1000), angle])
        write_csv(tmp_path / f"{subject}.csv", values, ["TA", "GM", "knee_angle"])
    assert proposed(tmp_path) == "--pattern '{subject}.csv' --target knee_angle --rate 200"
    assert myobench.load(tmp_path, rate=200, target="knee_angle").subjects == ["ana", "ben"]


def test_python_gets_the_proposal_as_arguments(tmp_path):
    for movement in MOVEMENTS:
        trials = [signal((movement, at), movement, 100) for at in range(4)]
        np.save(tmp_path / f"{movement}.npy", trials)
    with pytest.raises(myobench.MyobenchError) as raised:
        myobench.load(tmp_path, rate=200)
    assert "pattern='{movement}.npy', axes=['trial', 'sample', 'channel']" in str(raised.value)


@pytest.mark.parametrize(("answers", "is_made"), [(["", "200"], True), (["n"], False)])
def test_a_terminal_offers_to_go_on(monkeypatch, answers, is_made):
    for movement, repetition in product(MOVEMENTS, (1, 2)):
        write_csv(Path(f"emg/{movement}_{repetition}.csv"), signal((movement, repetition)))
    monkeypatch.setattr("sys.stdin.isatty", lambda: True)
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda prompt: answers.pop(0))
    assert bool(main(["init", "study", "--captures", "emg"])) != is_made
    assert Path("study").exists() == is_made and not answers
