"""The wavelet features of Belalcázar and Rengifo (2007, annex B), from raw windows."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np
import pywt
from numpy.typing import ArrayLike
from scipy.linalg import eigh, svd
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.extmath import svd_flip

from myobench.errors import MyobenchError
from myobench.models import packets
from myobench.models.batches import row_batches
from myobench.models.checks import check_choice, check_count, check_number
from myobench.models.raw_windows import validated_windows
from myobench.models.window_features import window_features

TIME_FEATURES = ("MAV", "ZC", "SSC", "WL")  # the paper lists none; these are Hudgins's
MOST_BASIS_WINDOWS = 1000


class _WaveletComponents(TransformerMixin, BaseEstimator, ABC):
    """Per channel: coefficients in some basis, squared, then their principal components."""

    wavelet: str
    n_components: int | list[int]
    hybrid: bool
    sampling_rate: float

    @abstractmethod
    def _basis(self, signals: np.ndarray) -> np.ndarray:
        """The basis for one channel's training windows (window, sample)."""

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Learn each channel's basis and components."""
        self.fit_transform(X)
        return self

    def fit_transform(self, X: ArrayLike, y: ArrayLike | None = None) -> np.ndarray:
        """Fit and transform, with one decomposition for both."""
        check_choice("wavelet", self.wavelet, pywt.wavelist(kind="discrete"))
        if not pywt.Wavelet(self.wavelet).orthogonal:
            raise MyobenchError(f"'wavelet' is '{self.wavelet}'. Give an orthogonal one: 'coif4'.")
        counts = self.n_components if isinstance(self.n_components, list) else [self.n_components]
        for count in counts or [0]:
            check_count("n_components", count)
        windows = validated_windows(self, X, fitting=True)
        learned, scores = [], []
        for signals in windows.transpose(1, 0, 2):
            basis = self._basis(signals)
            energies = self._energies(signals, basis)
            mean = energies.mean(axis=0)
            energies -= mean
            components = _principal_axes(energies, max(counts))
            learned.append((basis, mean, components))
            scores.append(energies @ components.T)
        self.bases_, self.means_, self.components_ = map(np.array, zip(*learned, strict=True))
        return self._joined(scores, windows)

    def transform(self, X: ArrayLike) -> np.ndarray:
        """(window, column) each channel's components in turn, then any time-domain features."""
        windows = validated_windows(self, X, fitting=False)
        scores = []
        for channel, basis in enumerate(self.bases_):
            energies = self._energies(windows[:, channel], basis)
            energies -= self.means_[channel]
            scores.append(energies @ self.components_[channel].T)
        return self._joined(scores, windows)

    def leading(self, values: np.ndarray, count: int) -> np.ndarray:
        """Of what `transform` gave, what it would give with only so many components."""
        channels, fitted, _ = self.components_.shape
        columns = np.arange(values.shape[1])
        return values[:, (columns % fitted < count) | (columns >= channels * fitted)]

    def _energies(self, signals: np.ndarray, basis: np.ndarray) -> np.ndarray:
        values = np.empty((len(signals), len(basis)))
        for batch in row_batches(*values.shape):
            values[batch] = packets.coefficients(
                packets.extend(signals[batch]), self.wavelet, basis
            )
        return np.square(values, out=values)

    def _joined(self, scores: list[np.ndarray], windows: np.ndarray) -> np.ndarray:
        if self.hybrid:
            scores = [*scores, window_features(windows, self.sampling_rate, TIME_FEATURES)]
        return np.hstack(scores)


class DiscreteWaveletFeatures(_WaveletComponents):
    """Principal components of the squared coefficients of a full-depth wavelet transform.

    X is (window, channel * sample). Windows are mirrored up to a power of two and transformed
    periodically. Each channel has its own components. Columns differ widely in size, so
    standardise them before a classifier.

    Parameters
    ----------
    wavelet : an orthogonal wavelet of PyWavelets.
    n_components : per channel; fewer if the training windows span fewer. In a recipe, a list is
        searched inside the training rows; fitted directly, it means its largest.
    hybrid : append MAV, ZC, SSC and WL of each channel.
    sampling_rate : in Hz.

    Attributes
    ----------
    bases_ : (channel, coefficient) the depth of the node that holds each coefficient.
    means_ : (channel, coefficient) of the squared coefficients.
    components_ : (channel, component, coefficient)
    """

    def __init__(
        self,
        wavelet: str = "coif4",
        n_components: int | list[int] = 3,
        hybrid: bool = False,
        n_channels: int = 1,
        sampling_rate: float = 1000.0,
    ) -> None:
        self.wavelet = wavelet
        self.n_components = n_components
        self.hybrid = hybrid
        self.n_channels = n_channels
        self.sampling_rate = sampling_rate

    def _basis(self, signals: np.ndarray) -> np.ndarray:
        return packets.wavelet_basis(packets.padded_length(signals.shape[1]))


class WaveletPacketFeatures(_WaveletComponents):
    """As `DiscreteWaveletFeatures`, in the wavelet-packet basis that suits each channel best.

    The basis has the least total cost over the training windows (at most 1000, evenly spaced). The
    paper describes squaring and principal components for the discrete transform only; they follow
    here too, so that the two techniques differ in the basis alone.

    Parameters
    ----------
    cost : "entropy" (Coifman and Wickerhauser's), "log_energy", or "norm" (concentration in l^p).
    power : the p of "norm", in (0, 2).
    """

    def __init__(
        self,
        cost: str = "entropy",
        power: float = 1.0,
        wavelet: str = "coif4",
        n_components: int | list[int] = 3,
        hybrid: bool = False,
        n_channels: int = 1,
        sampling_rate: float = 1000.0,
    ) -> None:
        self.cost = cost
        self.power = power
        self.wavelet = wavelet
        self.n_components = n_components
        self.hybrid = hybrid
        self.n_channels = n_channels
        self.sampling_rate = sampling_rate

    def _basis(self, signals: np.ndarray) -> np.ndarray:
        check_choice("cost", self.cost, packets.COSTS)
        check_number("power", self.power, 0, 2, "()")
        sample = packets.extend(signals[:: -(-len(signals) // MOST_BASIS_WINDOWS)])
        return packets.best_basis(sample, self.wavelet, self.cost, self.power)


def _principal_axes(centred: np.ndarray, count: int) -> np.ndarray:
    """(component, column) leading axes, without a copy of the rows or the other eigenvectors."""
    rows, columns = centred.shape
    count = max(1, min(count, rows - 1, columns))
    if rows < columns:
        axes = svd(centred, full_matrices=False)[2][:count]
    else:
        axes = eigh(centred.T @ centred, subset_by_index=(columns - count, columns - 1))[1].T[::-1]
    return svd_flip(None, axes.copy(), u_based_decision=False)[1]
