"""`myobench predict`: a saved model's decisions on a capture or a live source, as CSV."""

import argparse
import csv
import math
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from myobench.cli import streaming
from myobench.errors import MyobenchError
from myobench.spreadsheet import as_text

if TYPE_CHECKING:
    from myobench.live.decision_stream import Decision
    from myobench.live.sources.base import Source
    from myobench.saved.model import Model


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("model", type=Path, metavar="MODEL", help="a file that `myobench train` wrote")
    add("file", metavar="SOURCE", help=streaming.SOURCES)
    add("--events", type=Path, metavar="FILE", help="a table of labelled times, to score against")
    add("--seconds", type=float, metavar="S", help="stop after this much signal")
    streaming.add_send_arguments(parser)
    streaming.add_source_arguments(parser)


def main(arguments: argparse.Namespace) -> None:
    seconds = getattr(arguments, "seconds", None)
    if seconds is not None and not 0 < seconds < math.inf:
        raise MyobenchError(f"--seconds must be more than 0, not {seconds:g}.")
    with ExitStack() as stack:
        source = stack.enter_context(
            streaming.source_of(arguments.file, arguments, pace_files=False)
        )
        from myobench.live.deciding import Decider
        from myobench.saved.model_file import load_model

        model = load_model(arguments.model)
        printer = _Printer(model, source, streaming.shown(arguments))
        durations = stack.enter_context(streaming.timing_of(arguments, model))
        if source.simulated:
            source.warn("the signal is simulated, and says nothing about a real wearer.")
        # Entered before the sender, so that rest is sent before the source is shut down.
        chunks = stack.enter_context(source.reading(model))
        sender = stack.enter_context(streaming.sender_of(arguments, model, source))
        decider = Decider(model, source, printer.show, sender, durations)
        wanted = round(seconds * model.signal.rate) if seconds else sys.maxsize
        for chunk in chunks:
            decider.push(chunk._replace(samples=chunk.samples[: wanted - decider.stream.samples]))
            if decider.stream.samples >= wanted:
                break
        printer.finish(decider.stream.samples)


class _Printer:
    """Prints each decision as soon as it is made, and the score of a labelled capture."""

    def __init__(self, model: "Model", source: "Source", extras: list[str]) -> None:
        from myobench.live.decision_stream import columns

        self._model, self._source, self._extras = model, source, extras
        self._header, self._has_decided = columns(model, extras), False
        self._writer = csv.writer(sys.stdout, lineterminator="\n")
        self._scored: list[tuple[int, int]] = []

    def show(self, decisions: list["Decision"]) -> None:
        if not self._has_decided:
            self._has_decided = True
            self._writer.writerow(map(as_text, self._header))
        rows = (each.row(self._model, self._extras) for each in decisions)
        self._writer.writerows(map(_cell, row) for row in rows)
        sys.stdout.flush()
        if self._source.events and not self._model.targets:
            self._scored += [(each.end, each.code) for each in decisions]

    def finish(self, samples: int) -> None:
        from myobench.live.scoring import score_in_words

        if not self._has_decided:
            raise MyobenchError(
                f"{self._source.name}: its {samples} samples do not fill one window of "
                f"{self._model.window}. Record for longer."
            )
        if self._scored:
            print(score_in_words(self._model, self._scored, self._source.events), file=sys.stderr)


def _cell(value: str | float) -> str | float:
    if isinstance(value, str):
        return as_text(value)
    return "" if math.isnan(value) else value
