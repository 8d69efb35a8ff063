import numpy as np
import pytest
from cohorts import PARAMS, cohort
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from myobench.config.filters import FilterChain
from myobench.datasets.ragged import capture_spans
from myobench.signal.filter_design import design, design_stages
from myobench.signal.filtering import CausalFilter, filter_dataset

THESIS = PARAMS.filters["thesis"]


def decibels(sections, hertz, rate=1000):
    return 20 * np.log10(np.abs(signal.sosfreqz(sections, hertz, fs=rate)[1]) + 1e-20)


def test_the_notch_is_as_wide_as_printed():
    notch = design_stages(THESIS, 1000, 60)["thesis_notch"]
    assert decibels(notch, [20, 100, 400]) == pytest.approx([-14, -10, 8], abs=1)
    assert decibels(notch, [60]) < -200


def test_the_elliptic_band_meets_its_figures_at_order_five():
    band = design_stages(THESIS, 1000, 60)["elliptic"]
    assert len(band) == 5
    assert decibels(band, np.linspace(12, 498, 500)).min() >= -1.101
    assert decibels(band, [1, 5, 8, 499.9]).max() <= -50.99


def test_the_narrow_notch_spares_its_neighbours():
    sections = design(FilterChain(narrow_notch={"harmonics": 20}), 1000, 50)
    assert decibels(sections, [50, 100, 450]).max() < -100
    assert decibels(sections, [40, 75]).min() > -0.5


def test_a_steep_low_band_stays_bounded():
    sections = design(FilterChain(bandpass={"hz": [20, 50], "order": 8}), 2000, 50)
    noise = np.random.default_rng(0).normal(size=(40_000, 1))
    assert 0.1 < np.abs(CausalFilter(sections, True, 1)(noise)).max() < 2


def test_an_offset_does_not_ring():
    assert not CausalFilter(design(THESIS, 1000, 60), True, 2)(np.full((500, 2), 2048, "u2")).any()


@given(st.lists(st.integers(0, 300), max_size=6), st.sets(st.integers(0, 299), max_size=5))
def test_pieces_give_the_same_output_and_gaps_stay_local(cuts, gaps):
    samples = np.random.default_rng(0).normal(5, 1, (300, 2))
    samples[list(gaps), 0] = np.nan
    sections = design(THESIS, 1000, 60)
    whole, run = CausalFilter(sections, True, 2)(samples), CausalFilter(sections, True, 2)
    pieces = np.concatenate([run(piece) for piece in np.split(samples, sorted(cuts))])
    np.testing.assert_array_equal(pieces, whole)
    np.testing.assert_array_equal(np.isnan(whole), np.isnan(samples))


def test_each_capture_is_filtered_from_rest_and_the_raw_one_is_kept():
    raw = cohort(subjects=["a"], repetitions=[1])
    before = raw["emg"].values.copy()
    filtered = filter_dataset(raw, PARAMS.filters["standard"], 50)["emg"].values
    sections = signal.butter(4, [20, 450], "bandpass", fs=1000, output="sos")
    for start, stop in capture_spans(raw):
        alone = signal.sosfilt(sections, before[start:stop] - before[start], axis=0)
        np.testing.assert_allclose(filtered[start:stop], alone, atol=1e-6)
    np.testing.assert_array_equal(raw["emg"].values, before)
