"""Each statement of the Methods text, on studies that differ. The signals are simulated."""

import numpy as np
import pytest
from answering import QUICK, capture, dataset_of, run_study

from myobench.datasets.capture import CONTRACTION, PAUSE, Segment, blocks
from myobench.report.answer import answer_of
from myobench.report.page.facts import facts_of
from myobench.report.page.methods import main_methods
from myobench.report.page.other_methods import other_methods

RANDOM = np.random.default_rng(0)


def signal(code, samples):
    return np.where(np.arange(2) == code, 3, 1) * RANDOM.normal(size=(samples, 2))


def files(subjects="a", sessions="1", repetitions=4):
    return [
        capture(signal(code, 1500), [Segment(name, n, 0, 1500)], name, subject, session)
        for subject in subjects
        for session in sessions
        for code, name in enumerate(("open", "close"))
        for n in range(1, repetitions + 1)
    ]


def texts(captures, experiments=("recommendation",), audit=None, **more):
    dataset = dataset_of(captures)
    material, ran = run_study(dataset, experiments, **more)
    material.audit.update(audit or {})
    facts = facts_of([dataset], material.subjects)
    main = main_methods(material, facts, ran, answer_of(material))
    return " ".join(main), " ".join(other_methods(material, facts, ran, {"numpy": "9"})), material


def missing(text, *phrases):
    return [phrase for phrase in phrases if phrase not in text]


def test_the_main_result_is_told_in_about_250_words():
    settings = {"recommendation": QUICK["recommendation"] | {"recipe": "recommended"}}
    main, _, material = texts(files("ab"), settings=settings)
    assert not missing(
        main,
        "24 s of surface EMG from 2 subjects (1 session each), on 2 channels (m0, m1) at 1000 Hz",
        "2 movements (open, close), with 4 repetitions (1.5 s each) per movement",
        "Each repetition was a recording of its own",
        "a 20-450 Hz Butterworth band-pass of order 4",
        "Windows of 200 ms were taken every 100 ms",
        "log band powers, log covariances between channels",
        "trained on repetitions 1 and 2 and tested on repetitions 3 and 4",
        "The channels were chosen on the training data alone",
        "We report accuracy (the share",
        "interval over subjects",
        "repeated with the mains lines removed.",
    )
    assert {(run.train, run.test) for run in material.headline.runs} == {("1 2", "3 4")}
    used = material.headline.advised.details["channels"]
    assert (f"from 1 channel ({used[0]})" in main) == (len(used) == 1)
    assert 170 < len(main.split()) < 280


def test_blocks_are_never_called_repetitions():
    whole = [capture(signal(c, 8000), blocks(n, 8000, 4), n) for c, n in enumerate(("up", "down"))]
    main, others, _ = texts(
        whole, ["leaderboard", "kernels"], windows={"lengths": [200], "step": 100}
    )
    assert not missing(
        main, "4 blocks (2 s each)", "trained on blocks 1 and 2", "equal, consecutive"
    )
    assert "repetition" not in main + others


def test_cut_contractions_with_skewed_classes():
    def cued(code, name):
        kinds = [(name, CONTRACTION, 1000), ("rest", PAUSE, 1500)] * 3
        samples = np.vstack([signal(code if k == CONTRACTION else 2, 2000) for _, k, _ in kinds])
        cuts = [
            Segment(label, at // 2 + 1, 2000 * at, 2000 * at + length, kind)
            for at, (label, kind, length) in enumerate(kinds)
        ]
        return capture(samples, cuts, name)

    main, _, material = texts(
        [cued(0, "open"), cued(1, "close")],
        ["leaderboard"],
        {"unscored": 0.375},
        rest="rest",
        segment="detect",
    )
    assert material.headline.metric == "balanced_accuracy"
    assert not missing(
        main,
        "2 movements (open, close) and rest, with 3 repetitions (1 s each)",
        "detected automatically from the signal's level, and the pauses served as rest",
        "38% of the signal unscored",
        "We report balanced accuracy",
        "on the pauses alone and with the mains lines removed",
    )


def test_sessions_and_the_split_of_wear():
    settings = QUICK | {"wear": {"recipes": ["hudgins_lda"]}}
    captures = files(sessions=["day one", "day two", "day three"], repetitions=2)
    main, others, material = texts(captures, ["leaderboard", "wear"], settings=settings)
    assert not missing(
        main,
        "1 subject (3 sessions)",
        "per movement and session",
        "trained on sessions day one and day two and tested on session day three",
    )
    sides = {(run.train, run.test) for run in material.runs["wear"]}
    assert sides == {("day one", "day two"), ("day one", "day three")}
    wear = others.partition("“wear”")[2]
    assert (
        "trained on session day one and tested on session day two and on session day three" in wear
    )
    assert "first half" not in wear


@pytest.mark.parametrize(
    ("splits", "words", "folds"),
    [
        ({"kind": "leave_one_out"}, "leaving one repetition out (4 folds)", 4),
        ({"kind": "random_halves", "count": 3}, "3 random half splits of the repetitions", 3),
        (
            {"kind": "listed", "by": "repetition", "train": [["1", "3", "4"]]},
            "1, 3 and 4 and tested",
            1,
        ),
        ({"subjects": "others"}, "came from other subjects", 1),
    ],
)
def test_splits(splits, words, folds):
    main, _, material = texts(files("ab"), ["leaderboard"], splits=splits)
    assert words in main and len(material.headline.runs) == 2 * folds
    assert ("averaged over folds and then subjects" in main) == (folds > 1)


def test_who_was_left_out_and_why():
    copies = {"kind": "duplicate", "message": "", "count": 1, "cases": [], "subjects": {"a & b": 1}}
    main, _, _ = texts(
        files("abcd") + files("e", repetitions=1),
        ["leaderboard"],
        {"findings": [copies]},
        exclude_subjects=["b", "c", "d"],
        excluded_because={"c": "an electrode came off"},
    )
    assert not missing(
        main,
        "from 2 subjects",
        "1 further subject (b) because some of their recordings were duplicates",
        "(c) because an electrode came off",
        "(d) because [give the reason]",
        "1 subject (e) could not be scored, since there is one repetition",
    )


@pytest.mark.parametrize(("subjects", "tested"), [("abcd", False), ("abcde", True)])
def test_paired_tests_are_reported_only_where_they_were_made(subjects, tested):
    settings = {"leaderboard": {"recipes": ["hudgins_lda", "thesis"]}}
    main, others, material = texts(
        files(subjects, repetitions=2), ["leaderboard"], settings=settings
    )
    assert (material.tidy("comparisons")["p"] != "").any() == tested
    assert ("t-test" in others) == tested and "t-test" not in main
    assert "best test score of the 2 that were compared" in main
