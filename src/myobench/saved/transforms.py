"""The fitted steps ahead of a classifier. Each maps (window, column) to (window, column)."""

from typing import Annotated, Any, ClassVar, Literal

import numpy as np
import pywt
from pydantic import Field, NonNegativeFloat, PositiveFloat, PositiveInt

from myobench.models import packets
from myobench.models.window_features import window_features
from myobench.saved.parts import Counts, Floats, ModelPart, Positives

NORMAL_MEDIAN = 0.6744897501960817  # of |x|, for standard normal x


class Scaling(ModelPart):
    kind: Literal["scaling"] = "scaling"
    offset: Floats
    factor: Floats
    AXES: ClassVar = {"offset": "input", "factor": "input"}

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return (rows - self.offset) * self.factor


class Selection(ModelPart):
    kind: Literal["selection"] = "selection"
    columns: Counts
    AXES: ClassVar = {"columns": "output"}
    INDEXES: ClassVar = {"columns": "input"}

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return rows[:, self.columns]


class Projection(ModelPart):
    kind: Literal["pca"] = "pca"
    mean: Floats
    components: Floats
    AXES: ClassVar = {"mean": "input", "components": "output input"}

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        return (rows - self.mean) @ self.components.T


def _windows(rows: np.ndarray, channels: int) -> np.ndarray:
    return rows.reshape(len(rows), channels, -1)


class PeakFeatures(ModelPart):
    kind: Literal["peak_scaled_features"] = "peak_scaled_features"
    features: list[dict[str, Any]]
    rate: PositiveFloat
    peaks: Positives
    AXES: ClassVar = {"peaks": "channel"}

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        windows = _windows(rows, len(self.peaks))
        return window_features(windows, self.rate, self.features, self.peaks)


class ChannelScaling(ModelPart):
    kind: Literal["scale_channels"] = "scale_channels"
    offset: Floats
    scale: Positives
    AXES: ClassVar = {"offset": "channel", "scale": "channel"}

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        scaled = (_windows(rows, len(self.scale)) - self.offset[:, None]) / self.scale[:, None]
        return scaled.reshape(rows.shape)


class WaveletComponents(ModelPart):
    """Per channel, principal components of the squared coefficients in a wavelet basis."""

    kind: Literal["dwt", "wavelet_packets"]
    wavelet: str
    features: list[dict[str, Any]] | None  # of the samples, appended to the components
    rate: PositiveFloat
    bases: Counts
    means: Floats
    components: Floats
    AXES: ClassVar = {
        "bases": "channel coefficient",
        "means": "channel coefficient",
        "components": "channel component coefficient",
    }

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        windows, scores = _windows(rows, len(self.bases)), []
        for channel, basis in enumerate(self.bases):
            values = packets.coefficients(packets.extend(windows[:, channel]), self.wavelet, basis)
            scores.append((values**2 - self.means[channel]) @ self.components[channel].T)
        if self.features:
            scores.append(window_features(windows, self.rate, self.features))
        return np.hstack(scores)


class Denoising(ModelPart):
    kind: Literal["denoise"] = "denoise"
    wavelet: str
    level: PositiveInt
    mode: Literal["soft", "hard"]
    noise: Literal["quiet", "window"]
    strength: NonNegativeFloat
    noise_floor: Floats
    AXES: ClassVar = {"noise_floor": "channel"}

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        windows = _windows(rows, len(self.noise_floor))
        samples = windows.shape[-1]
        level = min(self.level, pywt.dwt_max_level(samples, self.wavelet))
        if not level:
            return rows
        coarse, *details = pywt.wavedec(windows, self.wavelet, level=level)
        sigma = self.noise_floor
        if self.noise == "window":
            sigma = np.median(np.abs(details[-1]), axis=-1) / NORMAL_MEDIAN
        limit = self.strength * np.sqrt(2 * np.log(samples)) * sigma[..., None]
        if self.mode == "soft":
            details = [band - band.clip(-limit, limit) for band in details]
        else:
            details = [band * (np.abs(band) >= limit) for band in details]
        return pywt.waverec([coarse, *details], self.wavelet)[..., :samples].reshape(rows.shape)


Transform = Annotated[
    Scaling
    | Selection
    | Projection
    | PeakFeatures
    | ChannelScaling
    | WaveletComponents
    | Denoising,
    Field(discriminator="kind"),
]
