"""Each compiled kernel against its NumPy twin."""

import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import butter

from myobench import features
from myobench.features.compiled import kernels
from myobench.features.extraction import extract
from myobench.signal.filtering import CausalFilter

pytest.importorskip("numba", reason="Numba has no wheel for this system")
pytestmark = pytest.mark.filterwarnings("error")

COMPILED = ["LOGBAND", "LOGCOV", "MODULATION", "LOGLEVEL", "ASYM", "REFLECT", "MSWT"]
COMPILED += ["TDAR", {"name": "MSWT", "wavelet": "db3", "levels": 2}]


@pytest.fixture
def lose_numba(monkeypatch):
    def lose():
        assert kernels()
        monkeypatch.delattr(features, "numba_kernels")
        for name in [name for name in sys.modules if ".features.numba_kernels" in name]:
            monkeypatch.delitem(sys.modules, name)
        monkeypatch.setitem(sys.modules, "numba", None)
        kernels.cache_clear()
        assert kernels() is None

    yield lose
    kernels.cache_clear()


def noise(channels):
    random = np.random.default_rng(0)
    return random.normal(size=(3000, channels)) @ random.normal(size=(channels, channels))


def damaged(channels):
    signal = noise(channels).round(2) * 100 + 2048
    signal[:, 0], signal[:, 1], signal[1000:2000] = 0.1, signal[:, 2], 7
    return signal


@pytest.mark.parametrize("name", COMPILED)
@pytest.mark.parametrize(
    ("signal", "length", "step", "rate"),
    [
        (noise(8), 250, 50, 1000),
        (noise(1), 52, 5, 200),
        (noise(11) * 1e-6, 501, 600, 2000),
        (noise(2) * 1e30, 5, 7, 100),
        (damaged(5), 175, 100, 1000),
    ],
    ids=["usual", "one channel", "volts", "huge and short", "flat and copied"],
)
def test_numpy_alone_gives_the_same_values(name, signal, length, step, rate, lose_numba):
    given = signal, np.arange(0, len(signal) - length, step), length, rate, [name]
    compiled = extract(*given)
    lose_numba()
    plain = extract(*given)
    assert compiled.columns == plain.columns
    assert_allclose(compiled.values, plain.values, rtol=1e-7, atol=1e-8)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("channels", [1, 11])
def test_a_stream_is_filtered_as_by_scipy(channels, order):
    sections = butter(4, [20, 450], "bandpass", fs=2000, output="sos")
    signal = np.array(2048 + noise(channels), order=order)
    signal[300, 0] = np.nan
    compiled = CausalFilter(sections, True, channels, kernels().through_sections)
    pieces = [compiled(piece) for piece in np.split(signal, [1, 8, 400])]
    assert_allclose(np.vstack(pieces), CausalFilter(sections, True, channels)(signal), atol=1e-10)


def test_a_matrix_is_untouched_by_those_rotated_beside_it():
    factors = np.random.default_rng(0).normal(size=(70, 8, 9))
    matrices, ridges = factors @ factors.mT, np.full(70, 0.01)
    alone = [kernels().log_triangles(matrix[None], ridges[:1])[0] for matrix in matrices]
    assert_array_equal(kernels().log_triangles(matrices, ridges), alone)


def test_a_flat_channel_is_related_to_no_other():
    table = extract(damaged(3), np.arange(0, 800, 50), 100, 1000, [{"name": "LOGCOV", "bands": 1}])
    assert not table.values[:, 1:3].any()
