"""`myobench predict`: a saved model's decisions on a capture or a live stream, as CSV."""

import argparse
import csv
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from myobench.cli.reading import add_read_arguments, read_options
from myobench.errors import MyobenchError
from myobench.live.ports import UnpluggedError, is_stream, open_stream
from myobench.live.timing import Durations
from myobench.readers.options import FrameLayout, ReadOptions
from myobench.spreadsheet import as_text

if TYPE_CHECKING:
    import numpy as np

    from myobench.live.predictor import Decision
    from myobench.saved.model import Model

BLOCK_SAMPLES = 2**13


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a file that `myobench train` wrote")
    add("file", metavar="FILE", help="a capture, a serial port, or - for standard input")
    add("--timing", action="store_true", help="report the time per decision on standard error")
    add("--baud", type=int, metavar="N", help="a serial port's speed (default: its present one)")
    add("--events", type=Path, metavar="FILE", help="a table of labelled times, to score against")
    add_read_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    options, source = read_options(arguments), arguments.file
    with ExitStack() as stack:
        # Before the slow imports: a port garbles frames until it has been set up.
        baud, events = getattr(arguments, "baud", None), getattr(arguments, "events", None)
        if baud is not None and (baud <= 0 or not is_stream(source)):
            raise MyobenchError(f"--baud needs a positive speed and a serial port, not {source}.")
        chunks = stack.enter_context(open_stream(source, baud)) if is_stream(source) else None
        from myobench.saved.matching import check_rate
        from myobench.saved.model_file import load_model

        model = load_model(arguments.model)
        if options.frame == FrameLayout():
            options = replace(options, frame=model.signal.frame)
        name = "standard input" if source == "-" else source
        printer = _Printer(model, name, arguments.timing)
        stack.callback(printer.report)
        try:
            check_rate(model.signal, options.rate)
            if chunks is None:
                _predict_file(Path(source), options, events, printer)
            else:
                _predict_stream(chunks, name, options, printer)
            if not printer.has_decided:
                raise MyobenchError(
                    f"its {printer.predictor.samples} samples do not fill one window of "
                    f"{model.window}. Record for longer."
                )
        except MyobenchError as error:
            raise MyobenchError(f"{name}: {str(error).removeprefix(f'{Path(name)}: ')}") from None


def _warn(source: object, warning: str) -> None:
    print(f"warning: {source}: {warning}", file=sys.stderr)


class _Printer:
    """Prints each decision as soon as it is made, and times it from its last sample's arrival."""

    def __init__(self, model: "Model", source: str, timing: bool) -> None:
        self.model, self._source, self.has_decided = model, source, False
        self.begin()
        self._durations = Durations() if timing else None
        self._writer = csv.writer(sys.stdout, lineterminator="\n")
        self._columns = 3 if model.transients else 2
        # The code -1, for a rejection or for no transient, finds the last of each.
        self._movements = [*map(as_text, model.classes), ""]
        self._transients = [*map(as_text, model.transients), ""]

    def begin(self, sample: int = 0, limits: tuple[float, float] | None = None) -> None:
        """Filters and windows start anew at this sample, as they must after a pause."""
        from myobench.live.predictor import Predictor
        from myobench.live.watching import ChannelWatch

        self.predictor, self._first = Predictor(self.model), sample
        self._watch = ChannelWatch(self.model, limits, sample)

    def push(self, samples: "np.ndarray", arrived: float) -> list["Decision"]:
        made = []
        for news in self._watch.push(samples):
            _warn(self._source, news)
        # A backlog is timed a step at a time, as it would have come.
        size = BLOCK_SAMPLES if self._durations is None else self.model.step
        for first in range(0, len(samples), size):
            decisions = self.predictor.push(samples[first : first + size])
            made += [each._replace(end=self._first + each.end) for each in decisions]
            for end, movement, transient in made[len(made) - len(decisions) :]:
                if not self.has_decided:
                    self.has_decided = True
                    self._writer.writerow(["time", "movement", "transient"][: self._columns])
                seconds = round(end / self.model.signal.rate, 6)
                row = [seconds, self._movements[movement], self._transients[transient]]
                self._writer.writerow(row[: self._columns])
            if decisions:
                sys.stdout.flush()
                if self._durations is not None:
                    self._durations.add(time.perf_counter() - arrived)
                    arrived = time.perf_counter()
        return made

    def report(self) -> None:
        if self._durations:
            window_ms = 1000 * self.model.window / self.model.signal.rate
            summary = self._durations.summary(window_ms, self.model.origin.deadline_ms)
            print(summary, file=sys.stderr)


def _predict_file(path: Path, options: ReadOptions, events: Path | None, printer: _Printer) -> None:
    from myobench.live.playback import score_in_words
    from myobench.readers.capture import read_capture
    from myobench.saved.matching import channel_positions, check_rate

    signal = printer.model.signal
    recording = read_capture(path, options.with_fallback(signal.rate), events)
    positions = channel_positions(signal, recording.channels, options.channels is not None)
    check_rate(signal, recording.sampling_rate)
    for warning in recording.warnings:
        _warn(path, warning)
    if signal.units and recording.units not in ("", signal.units):
        _warn(path, f"its unit is {recording.units}, but the model was trained on {signal.units}.")
    decisions = []
    for start, stop in recording.unbroken():
        printer.begin(start, recording.limits)
        for first in range(start, stop, BLOCK_SAMPLES):
            block = recording.samples[first : min(first + BLOCK_SAMPLES, stop), positions]
            made = printer.push(block, time.perf_counter())
            decisions += made if recording.events else []
    if recording.events:
        print(score_in_words(printer.model, decisions, recording.events), file=sys.stderr)


def _predict_stream(
    chunks: Iterator[bytes], name: str, options: ReadOptions, printer: _Printer
) -> None:
    from myobench.live.streams import StreamDecoder

    decoder = StreamDecoder(printer.model.signal, options)
    warned, told = 0, 0

    def tell_damage() -> int:
        _warn(name, f"{decoder.damaged} damaged frame(s) or line(s) left out so far.")
        return decoder.damaged

    try:
        for chunk in chunks:
            arrived = time.perf_counter()
            printer.push(decoder.feed(chunk), arrived)
            for warning in decoder.warnings[warned:]:
                _warn(name, warning)
            warned = len(decoder.warnings)
            if decoder.damaged >= max(1, 10 * told):  # at once, then ever more rarely
                told = tell_damage()
        printer.push(decoder.finish(), time.perf_counter())
    except UnpluggedError:
        with suppress(MyobenchError):
            printer.push(decoder.finish(), time.perf_counter())
        raise
    finally:
        if decoder.damaged > told:
            tell_damage()
