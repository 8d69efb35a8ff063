"""Released names of `myobench.export.playback`."""

from collections.abc import Iterator, Sequence

from myobench.live import scoring
from myobench.live.predictor import Decision, Predictor
from myobench.readers.content import Capture, Event
from myobench.saved.model import Model


def decisions_on(model: Model, recording: Capture, positions: list[int]) -> Iterator[Decision]:
    for start, stop in recording.unbroken():
        for decision in Predictor(model).push(recording.samples[start:stop, positions]):
            yield decision._replace(end=start + decision.end)


def score_in_words(model: Model, decisions: Sequence[Decision], events: Sequence[Event]) -> str:
    return scoring.score_in_words(model, [(each.end, each.movement) for each in decisions], events)
