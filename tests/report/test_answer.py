"""The verdict that each kind of study earns. The signals are simulated."""

from dataclasses import replace

import numpy as np
import pytest
from answering import RATE, capture, dataset_of, studied
from made_up import material, run
from scipy.stats import ttest_ind

from myobench.datasets.capture import CONTRACTION, PAUSE, Segment, blocks
from myobench.datasets.mislabels import mislabelled
from myobench.experiments.negative_controls_runner import without_mains
from myobench.report.answer import answer_of

MOVEMENTS = ("a", "b", "c", "d")


def noise(seed, gains, samples=1000):
    return np.asarray(gains, float) * np.random.default_rng(seed).normal(size=(samples, len(gains)))


def strong(code, by=3.0):
    return np.where(np.arange(4) == code, by, 1)


def repeated(signal, count=6, **labels):
    """A file for each repetition. `signal(code, repetition)` gives its samples."""
    return [
        capture(signal(code, n), [Segment(name, n, 0, 1000)], f"{name}_{n}", **labels)
        for code, name in enumerate(MOVEMENTS)
        for n in range(1, count + 1)
    ]


def cued(active, resting):
    """A file for each movement, with six contractions and their pauses."""
    for code, name in enumerate(MOVEMENTS):
        parts = [noise([code, n], (resting if n % 2 else active)(code)) for n in range(12)]
        segments = [
            Segment(*(("rest", name)[1 - n % 2], n // 2 + 1), 1000 * n + 100, 1000 * n + 1000, kind)
            for n, kind in enumerate([CONTRACTION, PAUSE] * 6)
        ]
        yield capture(np.vstack(parts), segments, name)


def answer(captures, *experiments, **more):
    return answer_of(studied(dataset_of(list(captures)), experiments or ["recommendation"], **more))


def kinds(found, key="caveats"):
    return {each["kind"]: each for each in found[key]}


@pytest.mark.parametrize("experiment", ["recommendation", "leaderboard"])
def test_muscles_are_confirmed_by_both_controls(experiment):
    found = answer(cued(lambda code: 3 * strong(code), lambda _: [1] * 4), experiment, rest="rest")
    controls = kinds(found, "controls")
    assert found["verdict"] == "advice" and found["score"] > 95
    assert controls["pauses"]["score"] < 45 and controls["pauses"]["chance"] == 25
    assert controls["mains_notch"]["score"] > 95


def test_pauses_that_tell_the_files_apart_leave_the_design_provisional():
    found = answer(cued(lambda code: 5 * strong(code), strong), rest="rest")
    assert found["verdict"] == "unconfirmed" and found["recipe"] == "hudgins_lda"
    assert kinds(found, "controls")["pauses"]["score"] > found["score"] - 10
    assert "in mixed order" in kinds(found)["pauses"]["message"]


def test_four_recordings_of_rest_are_not_advice():
    files = [
        capture(noise(code, strong(code, 1.5), 12000), blocks(name, 12000, 4), name)
        for code, name in enumerate(MOVEMENTS)
    ]
    found = answer(files)
    assert found["score"] > 85 and found["verdict"] == "unconfirmed"
    assert "single_recording" in kinds(found) and "pauses" not in kinds(found, "controls")


def test_one_capture_of_alternating_movements_is_not_a_single_recording():
    order = [(code, n) for n in range(1, 7) for code in range(4)]
    samples = np.vstack([noise([code, n], strong(code)) for code, n in order])
    cuts = [Segment(MOVEMENTS[c], n, 1000 * i, 1000 * i + 1000) for i, (c, n) in enumerate(order)]
    assert answer([capture(samples, cuts)])["verdict"] == "advice"


@pytest.mark.parametrize("hertz", [50, 60.2, 149.7])
def test_noise_that_differs_in_its_hum_alone_is_not_advice(hertz):
    def humming(code, n):
        wave = np.sin(2 * np.pi * hertz * np.arange(1000) / RATE + n)[:, None]
        return noise([code, n], [1] * 4) + wave * strong(code, 8)

    found = answer(repeated(humming))
    assert found["score"] > 95 and found["verdict"] == "unconfirmed"
    assert kinds(found, "controls")["mains_notch"]["score"] < 45
    assert "reference electrode" in kinds(found)["mains_notch"]["message"]


def test_removing_the_mains_lines_spares_the_rest_of_the_spectrum():
    time = np.arange(2500)[:, None] / RATE
    tone, hum = 5 + np.sin(2 * np.pi * 83 * time), 20 * np.sin(2 * np.pi * 50.1 * time)
    recorded = dataset_of([capture(tone + hum, [Segment("a", 1, 700, 2470)])])
    assert np.std(without_mains(recorded, [50, 60])["emg"].values - tone) < 0.25


def test_the_design_is_chosen_in_the_session_that_the_protocol_trains_on():
    def telling(channel, session):
        def signal(code, n):
            return noise([channel, code, n], np.where(np.arange(2) == channel, 2**code, 1))

        return repeated(signal, session=session)

    splits = {"kind": "listed", "by": "session", "train": [["pre"]], "test": ["post"]}
    found = studied(dataset_of(telling(1, "post") + telling(0, "pre")), splits=splits)
    assert found.headline.advised.details["channels"] == ["m0"]
    assert {(each.train, each.test) for each in found.headline.runs} == {("pre", "post")}
    assert (answer_of(found)["protocol"], answer_of(found)["verdict"]) == ("main", "no_signal")


def test_false_activations_cover_every_split():
    def signal(code, n):  # in one repetition, rest looks like the first movement
        return noise([code, n], strong(0 if (code, n) == (3, 1) else code))

    splits = {"kind": "leave_one_out", "by": "repetition"}
    found = answer(repeated(signal, 4), splits=splits, rest="d")
    assert found["false_activations"] == pytest.approx(25, abs=4)
    assert "Each of 4 splits chose" in found["basis"] and found["interval_units"] == 16


def test_a_splits_test_rows_do_not_steer_its_own_choice():
    def chosen(scale):
        def signal(code, n):
            return noise([code, n], strong(code, 1.4)) * (scale if n == 1 else 1)

        splits = {"kind": "leave_one_out", "by": "repetition"}
        tidy = studied(dataset_of(repeated(signal, 4)), splits=splits).tidy("recommendation")
        return [own[["channels", "validation"]].values.tolist() for _, own in tidy.groupby("split")]

    before, after = chosen(1), chosen(np.array([9, 1, 0.2, 1]))
    assert before[0] == after[0] and before[1] != after[1]


def test_assumptions_and_the_unscored_share_are_listed():
    assumed = [{"kind": "rest", "message": "Pauses are rest."}]
    given = material("leaderboard", leaderboard=[run("s", 90, protocol="p")])
    given.audit.update(unscored=0.44, cut=True)
    given.dataset.update(assumptions=assumed)
    first, second = answer_of(given)["assumptions"]
    assert first == assumed[0] and second["kind"] == "unscored" and "44%" in second["message"]


def test_no_caveat_cites_an_excluded_subject():
    given = material("leaderboard", leaderboard=[run("s", 90, protocol="p")])
    cases = {"cases": ["s: as x", "s: as t"], "subjects": {"s & x": 1, "s & t": 1}, "count": 2}
    finding = {"kind": "duplicate", "message": "copies", **cases}
    given.audit.update(subjects=["s", "t", "x"], findings=[finding])
    given.dataset.update(exclude_subjects=["x"])
    assert kinds(answer_of(given))["duplicate"]["message"].endswith("The case is s: as t.")
    given.dataset.update(exclude_subjects=["x", "t"])
    assert "duplicate" not in kinds(answer_of(replace(given)))


@pytest.mark.parametrize("holds", [{}, {(0, 2): 1}, {(0, 2): 1, (1, 2): 0}], ids=str)
def test_a_repetition_of_another_movement_is_found(holds):
    files = repeated(lambda code, n: noise([code, n], strong(holds.get((code, n), code))))
    found = {each.file: each.detail[-1] for each in mislabelled(dataset_of(files))}
    assert found == {f"{MOVEMENTS[code]}_{n}": MOVEMENTS[to] for (code, n), to in holds.items()}


def test_noise_has_no_mislabelled_repetitions():
    files = repeated(lambda code, n: noise([code, n], np.random.default_rng([n, code]).random(4)))
    assert not list(mislabelled(dataset_of(files)))


def test_transfer_trains_on_each_level_and_on_all():
    def posed(shift, posture):  # lowered, movements a and b swap their strong channel
        def signal(code, n):
            return noise([shift, code, n], strong(code ^ shift if code < 2 else code) * 2**shift)

        return repeated(signal, 4, posture=posture)

    pattern = "{subject}/{posture}/{movement}_{repetition}.csv"
    dataset = dataset_of(posed(0, "up") + posed(1, "down"))
    found = studied(dataset, ["leaderboard", "transfer"], pattern=pattern)
    cells = found.tidy("transfer").set_index(["train", "test"])["balanced_accuracy"]
    assert list(cells.index) == [(a, b) for a in ("down", "up", "all") for b in ("down", "up")]
    assert cells["up", "up"] > 95 and cells["up", "down"] <= 50
    tested = {each.condition["test"]: each.frame["repetition"] for each in found.runs["transfer"]}
    assert [set(own) for own in tested.values()] == [{3, 4}] * 2
    cost = (
        cells["up", "up"] + cells["down", "down"] - cells["up", "down"] - cells["down", "up"]
    ) / 2
    said = answer_of(found)["transfer"][0]["message"]
    assert said.startswith(f"A change of posture costs {cost:.1f} points.")
    assert "groups" not in found.tables


@pytest.mark.parametrize(("size", "verdict"), [(5, "first is lower"), (2, "groups too small")])
def test_groups_are_compared_by_welchs_test(size, verdict):
    gains = {
        f"{name}{n}": by + n / 100 for name, by in (("p", 1.05), ("w", 1.2)) for n in range(size)
    }
    files = [
        each
        for seed, (subject, by) in enumerate(gains.items())
        for each in repeated(
            lambda c, n, seed=seed, by=by: noise([seed, c, n], strong(c, by)), 2, subject=subject
        )
    ]
    members = {"patient": list(gains)[:size], "well": list(gains)[size:]}
    found = studied(dataset_of(files, groups={"group": members}), ["leaderboard"])
    (row,) = found.tidy("groups").itertuples()
    scores = found.tidy("leaderboard")["accuracy"]
    expected = ttest_ind(scores[:size], scores[size:], equal_var=False)
    assert (row.factor, row.first, row.second, row.verdict) == ("group", *members, verdict)
    assert (row.low, row.high) == pytest.approx(tuple(expected.confidence_interval()))
    assert row.p == (f"{expected.pvalue:.2g}" if size == 5 else "")
