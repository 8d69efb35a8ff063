"""Working in pieces gives the same file as working whole, in a fraction of the memory."""

import tracemalloc

import numpy as np
import pytest
import xarray as xr
from scipy.signal import butter, sosfilt

from myobench.config.filters import FilterChain
from myobench.config.protocols import Windows
from myobench.datasets import ragged
from myobench.errors import MyobenchError
from myobench.features import windowing
from myobench.features.extraction import extract
from myobench.features.windowing import stream_features, window_features
from myobench.signal.filtering import filter_dataset, stream_filtered
from myobench.storage import Streamed, open_stored, save

CHAIN = FilterChain(highpass={"hz": 20, "order": 2})


@pytest.fixture(autouse=True)
def small_pieces(monkeypatch):
    monkeypatch.setattr(ragged, "BLOCK_VALUES", 2 * 500)
    monkeypatch.setattr(windowing, "RUN_VALUES", 2 * 700)


def recordings(lengths, cuts=None):
    """Synthetic captures of two channels. `cuts` are recordings as (start, length)."""
    starts = np.cumsum([0, *lengths])[:-1]
    first, length = np.array(cuts).T if cuts else (starts, np.array(lengths))
    emg = np.random.default_rng(0).normal(3, 1, size=(sum(lengths), 2))
    names = ("recording", np.full(len(first), "a"))
    return xr.Dataset(
        {"emg": (("sample", "channel"), emg, {"units": "mV"})},
        coords={
            "channel": ["A", "B"],
            "capture_start": ("capture", starts),
            "capture_length": ("capture", lengths),
            "capture_name": ("capture", starts.astype(str)),
            "from_capture": ("recording", np.searchsorted(starts, first, side="right") - 1),
            "start": ("recording", first),
            "length": ("recording", length),
            "repetition": ("recording", np.arange(len(first))),
            **dict.fromkeys(("subject", "session", "movement", "fingerprint"), names),
        },
        attrs={"sampling_rate": 1000.0},
    )


def stored(dataset, path):
    save(dataset, path)
    with xr.open_dataset(path) as opened:
        return opened.load()


def test_each_capture_is_filtered_from_rest_wherever_the_blocks_fall(tmp_path):
    lengths = [500, 120, 0, 1, 1379, 30, 470, 3]
    raw = recordings(lengths)
    sections = butter(2, 20, "highpass", output="sos", fs=1000)
    captures = [c for c in np.split(raw["emg"].values, np.cumsum(lengths)) if len(c)]
    expected = np.concatenate([sosfilt(sections, c - c[0], axis=0) for c in captures])
    streamed = stored(stream_filtered(raw, CHAIN, 50), tmp_path / "streamed.nc")
    np.testing.assert_array_equal(streamed["emg"], expected.astype(np.float32))
    xr.testing.assert_identical(streamed, stored(filter_dataset(raw, CHAIN, 50), tmp_path / "w.nc"))


def test_windows_keep_their_rows_with_gaps_and_recordings_out_of_order(tmp_path):
    signal = recordings([4000], [(0, 300), (2500, 1500), (400, 1900)])
    signal["emg"][[950, 2500], 1] = np.nan
    windows = Windows(length=100, step=50)
    streamed = stored(stream_features(signal, windows, ["HTD"]), tmp_path / "streamed.nc")
    starts = signal["start"].values[streamed["from_recording"]] + streamed["offset"].values
    every = [*range(0, 201, 50), *range(2500, 3901, 50), *range(400, 2201, 50)]
    assert starts.tolist() == [start for start in every if start not in (900, 950, 2500)]
    expected = extract(signal["emg"].values, starts, 100, 1000, ["HTD"]).values
    np.testing.assert_allclose(streamed["features"], expected, rtol=1e-12)
    whole = stored(window_features(signal, windows, ["HTD"]), tmp_path / "whole.nc")
    xr.testing.assert_identical(streamed, whole)


def test_no_window_at_all(tmp_path):
    features = stream_features(recordings([50]), Windows(length=100), ["MAV"])
    assert stored(features, tmp_path / "none.nc")["features"].shape == (0, 2)


def test_a_failure_midway_leaves_no_file(tmp_path):
    def pieces():
        yield 0, np.ones(2)
        raise MyobenchError("a feature failed")

    with pytest.raises(MyobenchError):
        save(Streamed(xr.Dataset(), "x", {"row": 4}, np.dtype(float), pieces()), tmp_path / "x.nc")
    assert not list(tmp_path.iterdir())


def test_neither_input_nor_output_is_held_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(ragged, "BLOCK_VALUES", 2**16)
    monkeypatch.setattr(windowing, "RUN_VALUES", 2**16)
    raw, filtered, features = (tmp_path / name for name in "abc")
    save(recordings([4_000_000]), raw)
    tracemalloc.start()
    try:
        with open_stored(raw) as opened:
            save(stream_filtered(opened, CHAIN, 50), filtered)
        with open_stored(filtered) as opened:
            save(stream_features(opened, Windows(length=200, step=200), ["RAW"]), features)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 0.7 * min(path.stat().st_size for path in (filtered, features))


def test_many_chosen_channels_of_a_stored_signal_give_their_features(tmp_path):
    wide = recordings([900, 900]).isel(channel=[0, 1] * 32)
    wide = wide.assign_coords(channel=[f"ch{number}" for number in range(64)])
    chosen, windows = {"channel": [*range(0, 64, 2), 63]}, Windows(length=200, step=100)
    save(wide, tmp_path / "wide.nc")
    with open_stored(tmp_path / "wide.nc") as opened:
        streamed = stream_features(opened.isel(chosen), windows, ["MAV"]).gathered()
    xr.testing.assert_allclose(
        streamed, stream_features(wide.isel(chosen), windows, ["MAV"]).gathered()
    )
