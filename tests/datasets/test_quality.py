"""Checking all channels at once finds what checking each one does."""

import numpy as np
import pytest

from myobench.datasets.quality import examined, faults, spectrum


@pytest.mark.parametrize("limits", [(-np.inf, np.inf), (-60, 60)])
@pytest.mark.parametrize("length", [1, 150, 1000])
def test_channels_together_are_judged_as_each_alone(limits, length):
    random, limits = np.random.default_rng(0), np.array(limits, float)
    samples = (random.normal(size=(length, 40)) * np.geomspace(0.2, 80, 40)).round().clip(-90, 90)
    for channel, share in zip((20, 21, 22, 23), (0.3, 0.45, 0.5, 1), strict=True):
        samples[: int(share * length), channel] = 1
    kinds = set()
    for column, (found, measured) in zip(
        samples.T, examined(samples, 200, limits, False), strict=True
    ):
        assert found == list(faults(column, 0, 200, limits))
        if alone := spectrum(column, 200):
            assert measured.total == pytest.approx(alone.total)
        kinds |= {kind for kind, _ in found}
    assert length < 1000 or kinds == {"flat_channel", "clipped_channel"}
