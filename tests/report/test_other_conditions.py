"""What the answer says and draws of use, sensors and the thesis's claims, from set scores."""

import pandas as pd
import pytest
from made_up import material, run, sweep

from myobench.report.figures import conditions
from myobench.report.other_conditions import other_conditions
from myobench.report.page.claims import claims

BLANK = dict.fromkeys(["kept", "moving", "false_per_minute", "balanced_accuracy"], float("nan"))


def given(**tables):
    made = material(" ".join(tables), use=[run("s", 50, protocol="daily_life")])
    made._tidy.update({name: pd.DataFrame(rows) for name, rows in tables.items()})
    return made


def row(subject="s", **cells):
    return BLANK | {"protocol": "daily_life", "inputs": "emg", "subject": subject} | cells


def test_false_commands_are_stated_and_drawn_with_and_without_the_guard():
    use = [
        row("a", recipe="r", guard=False, kept=98, moving=60, false_per_minute=70),
        row("b", recipe="r", guard=False, kept=96, moving=70, false_per_minute=60),
        row("a", recipe="r+guard", guard=True, kept=94, moving=5, false_per_minute=8),
    ]
    curve = [
        row(recipe="r+guard", lose=lose, chosen=lose == 0.02, kept=kept, false_per_minute=false)
        for lose, kept, false in [(0.01, 96, 20), (0.02, 94, 8), (0.1, 85, 1)]
    ]
    study = given(use=use, guard_curve=curve)
    (entry,) = other_conditions(study)["use"]
    assert entry["message"] == (
        "During background activity, “r” on all electrodes moves 65% of the time when it should "
        "not and gives 65.0 false commands a minute. With the guard it moves 5% of the time when "
        "it should not and gives 8.0 false commands a minute. The guard keeps 94% of meant "
        "movement, against 97% without it."
    )
    lines = next(conditions.guard_curve(study)).figure.axes[0].lines
    assert {line.get_label(): line.get_xydata().tolist() for line in lines} == {
        "r+guard": [[20, 96], [8, 94], [1, 85]],
        "chosen": [[8, 94]],
        "no guard": [[65, 97]],
    }


@pytest.mark.parametrize(("both", "added"), [(90, "4.0 points"), (85, "nothing")])
def test_the_answer_says_what_the_muscles_add(both, added):
    scores = {"emg": 60, "motion": 86, "emg+motion": both}
    study = given(
        sensors=[row(recipe="r", inputs=k, balanced_accuracy=v) for k, v in scores.items()]
    )
    (entry,) = other_conditions(study)["sensors"]
    assert entry["scores"] == scores and entry["message"].endswith(f"The muscles add {added}.")
    axes = next(conditions.sensors(study)).figure.axes[0]
    assert [label.get_text() for label in axes.get_yticklabels()] == list(scores)


@pytest.mark.parametrize(
    ("names", "detail"), [("AB", "untried: only 2 channels"), ("ABCDEFGH", "7 of 8 channels")]
)
def test_the_claim_about_four_muscles_says_how_many_there_were(names, detail):
    runs = sweep({(names, 250): (90, 90), (names[:-1], 250): (70, 70)}, "abcde")
    (cell,) = claims(material("claims", names, channels=runs))
    assert cell["details"][-1] == detail
    assert cell["verdict"] == ("cannot be told" if len(names) < 4 else "does not hold")
