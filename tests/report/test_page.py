"""The words and data of the page, from runs whose accuracies are set by hand."""

from dataclasses import replace

import numpy as np
import pytest
from cohorts import PARAMS, arm
from made_up import material, run, sweep

from myobench.config.protocols import Splits, Windows
from myobench.config.recipes import Recipe
from myobench.report.page.answer import answer
from myobench.report.page.explorer import cases
from myobench.report.page.methods import methods
from myobench.report.page.references import REFERENCES, STEPS, cited_in
from myobench.report.page.render import render
from myobench.report.page.wording import say_filters, say_recipes

SCORES = {("A", 100): (70, 99), ("B", 100): (89, 81), ("AB", 100): (90, 95)}


def test_the_answer_is_the_design_chosen_on_training_rows():
    found = answer(material("recommendation", recommendation=sweep(SCORES, "abc")))
    advice = "Use 1 of 2 electrodes (B), 100 ms windows and the recipe “hudgins_lda”."
    assert (found["advice"], found["accuracy"]) == (advice, "80.0")
    assert found["sure"] == "95% CI 77.5 to 82.5, over 3 subjects"  # t = 4.303, s = 1
    assert "would score 50.0%" in found["chance"]


def test_a_sweep_alone_answers_with_its_honest_pick_and_warns_of_a_slow_window():
    slow = {(members, 400): pair for (members, _), pair in SCORES.items()}
    found = answer(material("channels best_channels", channels=sweep(slow)))
    assert found["advice"].startswith("Use both electrodes, 400 ms windows")
    assert found["accuracy"] == "95.0" and found["sure"].endswith("repetitions of one subject")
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
    assert found["ranking"] == [f"p: new 80.0%, then old 70.0% {verdict}."]


def test_no_winner_is_picked_among_other_conditions():
    runs = [run("s", 60, kernel="linear"), run("s", 90, kernel="rbf")]
    assert answer(material("kernels", kernels=runs))["accuracy"] == "60.0"
    assert answer(material("")) is None


def test_the_explorer_counts_undecided_windows_and_an_experiments_own_classes():
    truth, predicted = np.array([0, 0, 1, 2]), np.array([0, -1, 2, 2])
    odd = replace(run("all", 0), classes=("stand up", "y", "x"), truth=truth, predicted=predicted)
    given = material("", splits=[run("s", 50)])
    (case,) = cases(given, [(odd, arm(splits=Splits(subjects="pooled")))])
    assert case["movements"] == ["x", "y", "stand up"]
    # Rows of four cells: x as x, y as x, stand up as itself, stand up undecided.
    assert case["runs"] == [[None, 1, None, None, [0, 1, 4, 1, 10, 1, 11, 1]]]


def test_the_methods_say_what_ran_and_no_more():
    recipes = {name: PARAMS.recipes[name].model_dump() for name in ("thesis", "luna")}
    dataset = {"mains": 60, "exclude_subjects": ["b*"]}
    runs = [run(subject, 70, protocol="p", recipe="thesis") for subject in ("a", "b1")]
    given = material(
        "", more={"recipes": recipes, "dataset": dataset}, leaderboard=runs, network=[]
    )
    ran = arm("thesis", Windows(length=200, step=50), condition={"protocol": "p"})
    ran = ran.model_copy(update={"recipe": ran.recipe.but(max_train_rows=77)})
    arms = {"leaderboard": [ran], "network": []}
    text = " ".join(methods(given, arms, {"leaderboard": ["Protocol p: ..."]}, {"numpy": "9.9"}))
    for phrase in (
        "2 movements (x, y) of 1 subject, on 2 channels (A, B) sampled at 1000 Hz",
        "We excluded a further 1 subject (b1)",
        "MAV, ZC, SSC, WL (Hudgins et al. 1993); PCA to 98% of the variance",
        "(kernel linear, C 1; Chang and Lin 2011)",
        "protocol p (windows of 200 samples (200 ms) every 50 samples; the first half",
        "At most 77 evenly spaced windows on p trained “thesis”",
        "(numpy 9.9) with seed 0",
    ):
        assert phrase in text
    assert "luna" not in text and "network" not in text and "t-test" not in text
    assert [entry[:9] for entry in cited_in(text)] == ["Chang and", "Hudgins e", "Toledo-Pé"]


def test_filters_are_told_as_they_run_at_this_rate():
    chain = PARAMS.filters["martinez"].model_dump(exclude_none=True)
    assert "low-pass of order 4 at 490 Hz" in say_filters("m", chain, 1000, 50)
    assert "low-pass" not in say_filters("m", chain, 200, 50)


def test_recipes_are_told_by_their_differences():
    first = Recipe(filters="f", features=["ZC"], pca=0.9, classifier="lda")
    recipes = {"a": first, "b": first.but(pca=None)}
    recipes["c"] = first.but(features=[{"name": "ZC", "threshold": 0.5}])
    assert list(say_recipes(recipes))[1:] == [
        "The recipe “b” is “a” without PCA.",
        "The recipe “c” is “a” with the features ZC with threshold 0.5 (Hudgins et al. 1993) "
        "instead.",
    ]


def test_every_recipe_can_be_told_and_every_cited_step_has_its_reference():
    assert len(set(say_recipes(PARAMS.recipes))) == len(PARAMS.recipes)
    assert set(STEPS.values()) <= set(REFERENCES)


def test_a_message_shows_its_keys_as_code_and_the_rest_as_text():
    page = render([], {"lab": "set `mirror`, not <b>"}, [])
    assert "set <code>mirror</code>, not &lt;b&gt;" in page
