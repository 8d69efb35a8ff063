"""A capture file as a source: all at once, or at the pace at which it was recorded."""

import time
from collections.abc import Callable, Generator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from myobench.live.sources.base import Chunk, Source
from myobench.live.sources.pacing import in_real_time
from myobench.readers.capture import read_capture
from myobench.readers.options import FrameLayout, ReadOptions
from myobench.saved.matching import model_samples, worth_telling

if TYPE_CHECKING:
    from myobench.saved.model import Model

BLOCK_SAMPLES = 2**13


class FileSource(Source):
    has_own_pace = False

    def __init__(
        self,
        path: Path,
        options: ReadOptions,
        warn: Callable[[str], None],
        events: Path | None,
        paced: bool,
    ) -> None:
        super().__init__(str(path), options, warn)
        self.is_live, self._path, self._events = paced, path, events

    def _read(self, model: "Model | None") -> Generator[Chunk, None, None]:
        options = self.options
        if model is not None:
            if options.frame == FrameLayout():
                options = replace(options, frame=model.signal.frame)
            options = options.with_fallback(model.signal.rate)
        capture = read_capture(self._path, options, self._events)
        samples, self.channels = capture.samples, capture.channels
        self.emg, self.rate = len(capture.channels), capture.sampling_rate
        self.units, self.limits, self.events = capture.units, capture.limits, capture.events
        self.device = f"a replayed file ({capture.format})"
        if model is not None and (model.sensors or model.targets):
            with self.naming():
                samples = model_samples(model, capture, options.channels is not None)
            self.channels, self.emg = tuple(model.signal.channels), model.emg_channels
        for warning in capture.warnings if model is None else worth_telling(model, capture):
            self.warn(warning)
        for start, stop in capture.unbroken():
            if self.is_live:
                pieces = in_real_time(self.rate, stop - start)
            else:
                firsts = range(0, stop - start, BLOCK_SAMPLES)
                pieces = ((at, min(at + BLOCK_SAMPLES, stop - start)) for at in firsts)
            for first, last in pieces:
                after_break = start > 0 and first == 0 < last
                self.interruptions += after_break
                block = samples[start + first : start + last]
                yield Chunk(block, time.perf_counter(), after_break=after_break)
