"""Causal filtering, of a stream or of every capture in a data set."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from scipy.signal import sosfilt

from myobench.config.filters import FilterChain
from myobench.datasets.ragged import blocks_of, capture_spans
from myobench.signal.filter_design import Sections, design
from myobench.storage import Streamed


def through_sections(sections: Sections, values: np.ndarray, state: np.ndarray) -> np.ndarray:
    """The filtered (sample, channel) values. `state` (section, 2, channel) is moved on."""
    values, state[:] = sosfilt(sections, values, axis=0, zi=state)
    return values


class CausalFilter:
    """Filters one capture piece by piece; how it is cut into pieces changes nothing.

    A non-finite sample stays NaN in the output. The filter sees the last good value in its place,
    so that one gap does not spoil all that follows. `through` can be a compiled twin.
    """

    def __init__(
        self,
        sections: Sections,
        subtract_first_sample: bool,
        channels: int,
        through: Callable[[Sections, np.ndarray, np.ndarray], np.ndarray] = through_sections,
    ) -> None:
        self._sections, self._through = sections, through
        self._state = np.zeros((len(sections), 2, channels))
        self._offset = np.full(channels, np.nan if subtract_first_sample else 0.0)
        self._last = np.zeros(channels)

    def __call__(self, samples: NDArray[Any]) -> NDArray[np.float64]:
        """The next (sample, channel) values, filtered."""
        values = np.array(samples, dtype=np.float64)
        if not len(values):
            return values
        gaps = ~np.isfinite(values)
        broken = gaps.any()
        if broken:
            values[gaps] = np.nan
        if (unset := np.isnan(self._offset)).any():
            first = values[gaps.argmin(axis=0), np.arange(values.shape[1])]
            self._offset[unset] = first[unset]
        values -= self._offset
        if broken:
            latest = np.maximum.accumulate(np.where(gaps, -1, np.arange(len(values))[:, None]))
            values = np.where(latest < 0, self._last, np.take_along_axis(values, latest, axis=0))
        self._last = values[-1].copy()
        if len(self._sections):
            values = self._through(self._sections, np.ascontiguousarray(values), self._state)
        if broken:
            values[gaps] = np.nan
        return values


def filter_dataset(dataset: xr.Dataset, chain: FilterChain, mains: float) -> xr.Dataset:
    """Each capture filtered whole, from rest, in double precision; stored in single precision."""
    return stream_filtered(dataset, chain, mains).gathered()


def stream_filtered(dataset: xr.Dataset, chain: FilterChain, mains: float) -> Streamed:
    """`filter_dataset`, computed block by block as it is saved."""
    sections = design(chain, dataset.attrs["sampling_rate"], mains)
    raw = dataset["emg"].variable
    samples, channels = raw.shape
    starts = np.array([start for start, _ in capture_spans(dataset)], np.int64)

    def pieces() -> Iterator[tuple[int, np.ndarray]]:
        # A block holds many short captures, or part of a long one: each read has a fixed cost.
        run = CausalFilter(sections, chain.subtract_first_sample, channels)
        for block in blocks_of(0, samples, channels):
            openings = starts[(starts >= block.start) & (starts < block.stop)] - block.start
            continued, *opened = np.split(raw[block].values, openings)
            parts = [run(continued)]
            for capture in opened:
                run = CausalFilter(sections, chain.subtract_first_sample, channels)
                parts.append(run(capture))
            yield block.start, np.concatenate(parts, dtype=np.float32)

    rest = dataset.drop_vars("emg").assign_attrs(
        filters=chain.model_dump_json(exclude_none=True), mains=float(mains)
    )
    sizes = {"sample": samples, "channel": channels}
    return Streamed(rest, "emg", sizes, np.dtype(np.float32), pieces(), raw.attrs)
