import time
from functools import partial

import pandas as pd
import pytest
from live.devices import PATIENCE_S, QuickWearer, recorded

import myobench
from myobench.cli.live import calibrate_into
from myobench.errors import MyobenchError
from myobench.live.activities import Settings
from myobench.live.decision_stream import Decision
from myobench.live.live_session import LiveSession
from myobench.live.motion_test import Trial, summarise
from myobench.live.recording_plan import RecordingPlan
from myobench.live.sending import Messages, Sender
from myobench.saved.model_file import load_model


def run(model, folder, action, source=None, calibrate=None):
    """The outcome of one action, the last view, and the messages that were sent meanwhile."""
    source, stored, outcomes, sent = source or QuickWearer(), load_model(model), [], []
    sender = Sender(lambda message: sent.append(message.text), Messages(stored), 0.05)
    calibrate = calibrate or partial(calibrate_into, model)
    settings = Settings(folder, hold_s=3, pause_s=1, trials=2, timeout_s=3)
    session = LiveSession(model, stored, source, sender, settings, calibrate, outcomes.append)
    deadline = time.monotonic() + PATIENCE_S
    with source.reading(stored) as chunks:
        session.push(next(chunks))
        session.command(action)
        while not outcomes and time.monotonic() < deadline:
            session.push(next(chunks))
            if session.screen == "cue" and session.view()["cue"]["phase"] == "done":
                time.sleep(0.02)
    return outcomes[0], session.view(), sent


def trial_of(letters):
    trial = Trial("a", "r", step_s=0.25)
    for letter in letters:
        trial.add(Decision(0, 0, letter.strip()))
    return trial


def test_the_measures_of_a_case_worked_on_paper():
    # Four right decisions complete a trial. From the onset: rejected, b, a, a, rest, a, a.
    trials = [trial_of("rr baaraabb"), trial_of("aaaa"), trial_of("rbbab")]
    assert summarise(trials, ["a"])[0] == {
        "movement": "a",
        "trials": 3,
        "completion_rate": 66.7,
        "selection_time": (0.75 + 0.25) / 2,
        "completion_time": (1.75 + 1) / 2,
        "real_time_accuracy": round((100 * 4 / 7 + 100) / 2, 3),
    }


def test_the_motion_test_saves_its_table_under_a_new_name_each_time(model, tmp_path):
    class Stubborn(QuickWearer):
        def cue(self, movement, effort=None):
            super().cue("left" if movement == "right" else movement)

    _, _, sent = run(model, tmp_path, "test")
    run(model, tmp_path, "test", Stubborn())
    first, second = (pd.read_csv(tmp_path / f"motion_test_0{n}.csv") for n in (1, 2))
    assert first["completion_rate"].tolist() == [100, 100, 100] and first["simulated"].all()
    assert first["completion_time"].between(1, 1.5).all() and {"0\n", "2\n"} <= set(sent)
    assert second["completion_rate"].tolist() == [100, 0, 50]
    assert len(pd.read_csv(tmp_path / "motion_test_02_trials.csv")) == 4


def test_calibration_saves_a_new_model_and_moves_nothing_meanwhile(model, tmp_path):
    before = model.read_bytes()
    outcome, view, sent = run(model, tmp_path, "calibrate")
    assert view["title"] == "model_calibrated_01.json" and sent == ["1\n"], outcome
    assert myobench.load_model(tmp_path / view["title"]).found and model.read_bytes() == before


def test_a_model_of_ramps_is_calibrated_on_ramps(tmp_path):
    plan = RecordingPlan(tmp_path / "emg", "s1", "1", ("left", "right", "rest"), 0, 1, 0.5, ramps=3)
    recorded(plan)
    myobench.train(myobench.load(plan.folder), "hudgins_linear").save(tmp_path / "ramps.json")
    outcome, view, _ = run(tmp_path / "ramps.json", tmp_path, "calibrate")
    assert view["title"] == "ramps_calibrated_01.json", outcome
    assert view["actions"] == ["calibrate", "stop"]
    assert [each[0] for each in view["decision"]["values"]] == ["target_left", "target_right"]


def test_a_refused_calibration_leaves_no_file_and_decisions_go_on(model, tmp_path):
    def refuse(path, arguments):
        assert sorted(arguments["movement"]) == ["left", "rest", "right"]
        assert {each.shape for each in arguments["captures"]} == {(3000, 4)}
        raise MyobenchError("the labels contradict the signal.")

    outcome, view, _ = run(model, tmp_path, "calibrate", calibrate=refuse)
    assert "contradict" in outcome.lines[0] and not list(tmp_path.iterdir())
    assert (view["screen"], view["title"]) == ("live", "model.json")


@pytest.mark.parametrize("flag", ["--hold", "--timeout"])
def test_a_wrong_flag_is_refused(command, model, flag):
    assert f"{flag} must be more than 0" in command("live", model, "simulated", flag, 0)[2]
