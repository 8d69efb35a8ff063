"""The words and data of the page, from runs whose accuracies are set by hand."""

from dataclasses import replace

import numpy as np
import pytest
from cohorts import PARAMS, arm
from made_up import material, run, sweep

from myobench.config.protocols import Splits
from myobench.report.page.answer import answer
from myobench.report.page.explorer import cases
from myobench.report.page.render import render
from myobench.report.references import REFERENCES, STEPS, cited_in
from myobench.report.wording import say_filters, say_recipe

SCORES = {("A", 100): (70, 99), ("B", 100): (89, 81), ("AB", 100): (90, 95)}


def test_the_answer_is_the_design_chosen_on_training_rows():
    found = answer(material("recommendation", recommendation=sweep(SCORES, "abc")))
    advice = "Use 1 of 2 electrodes (B), 100 ms windows and the recipe “hudgins_lda”."
    assert (found["advice"], found["score"]) == (advice, "80.0%")
    assert found["sure"] == "95% CI 77.5 to 82.5, over 3 subjects"  # t = 4.303, s = 1
    assert "would score 50.0%" in found["chance"]


def test_a_sweep_alone_answers_with_its_honest_pick_and_warns_of_a_slow_window():
    slow = {(members, 400): pair for (members, _), pair in SCORES.items()}
    found = answer(material("channels best_channels", channels=sweep(slow)))
    assert found["advice"].startswith("Use both electrodes, 400 ms windows")
    assert found["score"] == "95.0%" and found["sure"].endswith("repetitions of one subject")
    assert "too long for a decision within 300 ms" in " ".join(found["caveats"])


@pytest.mark.parametrize(
    ("gains", "verdict"),
    [
        ([9, 11, 10, 12, 8], "(they differ, p < 0.001)"),
        ([29, -11, 20, -8, 20], "(not shown to differ)"),
        ([9, 11], "(too few subjects for a test)"),
    ],
)
def test_a_lead_is_claimed_only_where_it_is_shown(gains, verdict):
    runs = [run(f"s{n}", 70, protocol="p", recipe="old") for n in range(len(gains))]
    runs += [run(f"s{n}", 70 + gain, protocol="p", recipe="new") for n, gain in enumerate(gains)]
    found = answer(material("leaderboard comparisons", leaderboard=runs))
    assert found["advice"].startswith("The recipe “new” leads")
    assert found["ranking"] == [f"“new” leads “old” by 10.0 points {verdict}."]


def test_no_winner_is_picked_among_other_conditions():
    runs = [run("s", 60, kernel="linear"), run("s", 90, kernel="rbf")]
    assert answer(material("kernels", kernels=runs))["score"] == "60.0%"
    assert answer(material("")) is None


def test_the_explorer_counts_undecided_windows_and_an_experiments_own_classes():
    truth, predicted = np.array([0, 0, 1, 2]), np.array([0, -1, 2, 2])
    odd = replace(run("all", 0), classes=("stand up", "y", "x"), truth=truth, predicted=predicted)
    given = material("", splits=[run("s", 50)])
    (case,) = cases(given, [(odd, arm(splits=Splits(subjects="pooled")))])
    assert case["movements"] == ["x", "y", "stand up"]
    # Rows of four cells: x as x, y as x, stand up as itself, stand up undecided.
    assert case["runs"] == [[None, 1, None, None, [0, 1, 4, 1, 10, 1, 11, 1]]]


def test_filters_are_told_as_they_run_at_this_rate():
    chain = PARAMS.filters["martinez"].model_dump(exclude_none=True)
    assert "490 Hz Butterworth low-pass of order 4" in say_filters(chain, 1000, 50)
    assert "low-pass" not in say_filters(chain, 200, 50)
    notch = {"narrow_notch": {"quality": 30, "harmonics": 9}}
    assert say_filters(notch, 400, 50) == "a notch at 50 Hz and 2 harmonics (Q = 30)"


def test_a_recipe_is_told_with_its_options_and_sources():
    said = say_recipe(PARAMS.recipes["thesis"].but(features=[{"name": "ZC", "threshold": 0.5}]), "")
    assert said.startswith(
        "The features were zero crossings with threshold 0.5 (Hudgins et al. 1993). They were "
        "reduced by PCA to 98% of the variance and classified by a support vector machine (kernel "
        "linear, C 1; Chang and Lin 2011)."
    )
    assert [entry[:9] for entry in cited_in(said)] == ["Chang and", "Hudgins e"]


def test_every_recipe_can_be_told_and_every_cited_step_has_its_reference():
    told = {say_recipe(recipe, recipe.filters) for recipe in PARAMS.recipes.values()}
    assert len(told) == len({recipe.model_dump_json() for recipe in PARAMS.recipes.values()})
    assert set(STEPS.values()) <= set(REFERENCES)


def test_a_message_shows_its_keys_as_code_and_the_rest_as_text():
    page = render([], {"lab": "set `mirror`, not <b>"}, [])
    assert "set <code>mirror</code>, not &lt;b&gt;" in page
