"""The method on real recordings: a subject that it was developed on, and the committed tables."""

import numpy as np
import pandas as pd
import pytest
from cohorts import PARAMS
from numpy.lib.stride_tricks import sliding_window_view
from studies import ROOT

from myobench import Adaptive
from myobench.datasets.fetch import fetch
from myobench.datasets.public import PUBLIC_SETS

DAYS = range(2, 9)
# Those with a weak movement, a first second that a turn seems to fit, and movements alike.
CUED = ["sub8", "sub21", "sub22"]


def cut_up(signals, files):
    cut = [sliding_window_view(each, 50, axis=0)[::10].reshape(-1, 400) for each in signals]
    return np.vstack(cut), np.repeat([file.movement for file in files], list(map(len, cut)))


@pytest.fixture(scope="module")
def windows(shared, tmp_path_factory):
    public, folder = PUBLIC_SETS["kanoga_days"], tmp_path_factory.mktemp("days")
    first = public.parts()[:1]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(public), "parts", lambda _: first)
        fetch(public, folder, shared / "data")
        files = public.files()

    def of(day, trials, samples=None):
        own = [f for f in files if f.session == f"day{day}" and f.repetition in trials]
        signals = [np.loadtxt(folder / file.path, delimiter=",")[:samples] for file in own]
        return cut_up(signals, own)

    return of


def trained(X, y):
    return Adaptive(PARAMS.recipes["recommended"], 8, 200, ring=8).fit(X, y)


def mostly_rest(X, y):
    moving = np.flatnonzero(y != "rest")[::4]
    chosen = np.append(moving, np.resize(np.flatnonzero(y == "rest"), 9 * len(moving)))
    return X[chosen], y[chosen]


CALIBRATIONS = {
    "whole": lambda X, y: (X, y),
    "mostly rest": mostly_rest,
    "lacking a movement": lambda X, y: (X[y != "hand close"], y[y != "hand close"]),
}


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("part", CALIBRATIONS)
def test_with_nothing_changed_it_does_no_harm(windows, part, labelled):
    gains = []
    for day in DAYS[:4]:
        model, test = trained(*windows(day, [1, 2])), windows(day, [4])
        X, y = CALIBRATIONS[part](*windows(day, [3], 200))
        gains.append(model.calibrate(X, y if labelled else None).score(*test) - model.score(*test))
    assert np.mean(gains) > -0.01


@pytest.mark.parametrize("part", CALIBRATIONS)
def test_on_other_days_it_gains_without_labels(windows, part):
    model, gains = trained(*windows(1, [1, 2, 3, 4])), []
    for day in DAYS:
        X, test = CALIBRATIONS[part](*windows(day, [1], 200))[0], windows(day, [2, 3, 4])
        gains.append(model.calibrate(X).score(*test) - model.score(*test))
    assert np.mean(gains) > 0


def test_swapped_leads_are_found(windows):
    signs = np.repeat(np.where(np.isin(range(8), [1, 5]), -1, 1), 50)
    calibrated = trained(*windows(1, [1, 2, 3])).calibrate(windows(1, [4], 200)[0] * signs)
    assert calibrated.finding_.changes.inverted == (1, 5)


@pytest.fixture(scope="module")
def cued(shared, tmp_path_factory):
    """Files of `kanoga_users`, in which each person reacts about 1.5 s after the cue."""
    public, folder = PUBLIC_SETS["kanoga_users"], tmp_path_factory.mktemp("users")
    some = [part for part in public.parts() if public.label(part.files[0]).subject in CUED]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(type(public), "parts", lambda _: some)
        fetch(public, folder, shared / "data")
        files = public.files()
    movements = list(dict.fromkeys(file.movement for file in files))[:8]

    def of(subject, trials, start, stop):
        own = [f for f in files if f.subject == subject and f.movement in movements]
        own = [file for file in own if file.repetition in trials]
        signals = [np.loadtxt(folder / file.path, delimiter=",")[start:stop] for file in own]
        return cut_up(signals, own)

    return of


@pytest.mark.parametrize("labelled", [False, True])
@pytest.mark.parametrize("samples", [200, 600, 1000])
@pytest.mark.parametrize("subject", CUED)
def test_uncut_starts_do_no_harm_and_turn_no_ring(cued, subject, samples, labelled):
    model, test = trained(*cued(subject, [1, 2], 400, 700)), cued(subject, [4, 5], 400, 700)
    X, y = cued(subject, [3], 0, samples)
    calibrated = model.calibrate(X, y if labelled else None)
    assert calibrated.score(*test) > model.score(*test) - 0.05
    assert not calibrated.finding_.evident.moved


def test_the_committed_calibrations_keep_their_means():
    tables = sorted(ROOT.glob("results/*/tables/wear.csv"))
    ours = pd.concat(map(pd.read_csv, tables)).query("recipe == 'recommended'")
    means = ours.groupby(["protocol", "adaptation"])["balanced_accuracy"].mean()
    floors = {
        ("shift", "unlabelled"): 95,
        ("shift", "labelled"): 96,
        ("days", "unlabelled"): 94,
        ("days", "labelled"): 98,
        ("new_user", "labelled"): 79,
    }
    assert {key: means[key] for key, floor in floors.items() if means[key] < floor} == {}


def test_the_committed_baseline_agrees_with_an_independent_one(shared):
    keys, measures = ["protocol", "recipe", "adaptation"], ["accuracy", "balanced_accuracy"]
    expected = pd.read_csv(shared / "reference/expected_wear.csv").groupby(keys)[measures].mean()
    ours = pd.concat(map(pd.read_csv, ROOT.glob("results/*/tables/wear.csv")))
    np.testing.assert_allclose(
        ours.groupby(keys)[measures].mean().loc[expected.index], expected, atol=0.1
    )
