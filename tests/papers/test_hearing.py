"""The thesis's listing and claims, and the searches that the other papers ask for."""

import numpy as np
import pytest
from cohorts import PARAMS, arm, cohort, task
from made_up import run
from sklearn.decomposition import PCA

from myobench.evaluation.compare import compare
from myobench.experiments import claims, peer
from myobench.experiments.common.recipe_comparison import contest_table
from myobench.experiments.common.table import Results
from myobench.models.listing_pca import ListingPCA
from myobench.models.wavelets import DiscreteWaveletFeatures


def results(simulated=False, settings=None, **runs):
    return Results(runs, settings or {}, ["A"], ["x", "y"], 1000, 300, simulated=simulated)


def test_the_listing_keeps_as_many_components_as_the_prose_drops():
    rows = np.random.default_rng(0).normal(size=(200, 8)) * [50, 30, 1, 1, 1, 1, 1, 1]
    assert PCA(0.98).fit(rows).n_components_ == 2
    np.testing.assert_allclose(
        ListingPCA().fit_transform(rows), PCA(6).fit_transform(rows), atol=1e-8
    )


@pytest.mark.parametrize(
    ("leads", "simulated", "verdict"),
    [
        ([5, 6, 7, 5, 6], False, "holds"),
        ([-5, -6, -7, -5, -6], False, "does not hold"),
        ([5, -6, 7, -5, 6], False, "cannot be told"),
        ([5, 6, 7], False, "cannot be told"),
        ([5, 6, 7, 5, 6], True, "cannot be told"),
    ],
)
def test_a_claim_is_judged_by_its_interval(leads, simulated, verdict):
    runs = [
        run(f"s{at}", accuracy, classifier=name)
        for at, lead in enumerate(leads)
        for name, accuracy in (("SVM", 80 + lead), ("LDA", 80))
    ]
    (row,) = claims.table(results(simulated, classifiers=runs)).tidy.to_dict("records")
    assert (row["claim"], row["verdict"]) == ("svm_over_lda", verdict)
    assert row["difference"] == pytest.approx(np.mean(leads))


def test_the_peer_is_chosen_by_validation_and_not_by_the_test():
    runs = [
        run("s", accuracy, details=details, protocol="p", recipe=name)
        for name, accuracy, details in (
            ("a", 70, {"validation": 90}),
            ("b", 80, {"validation": 60}),
            ("ours", 95, {}),
        )
    ]
    table = peer.table(results(settings={"peer": {"recipe": "ours"}}, peer=runs))
    assert table.metrics["p"] == {"a": 70, "b": 80, "libemg_chosen": 70, "ours": 95}


def test_a_cap_stands_beside_its_figure():
    runs = [run("s", 70, details={"thinned_to": 600}, protocol="p")]
    table = contest_table(results(methods=runs), "methods")
    assert table.tidy["training"].tolist() == ["at most 600 rows"]
    assert all("600 rows" in str([panel.header, panel.rows]) for panel in table.panels)


def test_leading_components_are_those_of_a_smaller_fit():
    rows = np.random.default_rng(0).normal(size=(40, 128))
    many, few = (DiscreteWaveletFeatures(n_components=n, hybrid=True, n_channels=2) for n in (8, 2))
    np.testing.assert_allclose(many.leading(many.fit_transform(rows), 2), few.fit_transform(rows))


def test_the_number_of_components_is_searched():
    def tones(random, movement, channels, samples):
        loudness = random.uniform(1, 6) * np.sin(0.1 * np.arange(samples))  # tells nothing
        return (loudness + np.sin((1 + movement) * np.arange(samples)))[:, None]

    searched = arm(PARAMS.recipes["belalcazar_dwt"])
    data = cohort(subjects=["a"], channels=1, repetitions=range(8), signal=tones)
    (result,) = compare(task(data, searched), [searched])
    assert result.details["wavelet_components"] > 1 and result.accuracy > 90
