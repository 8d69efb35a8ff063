"""A model's decisions on a whole recording, and their score where it has labels."""

from collections.abc import Iterator, Sequence

import numpy as np

from myobench.live.predictor import Decision, Predictor
from myobench.readers.content import Capture, Event
from myobench.saved.model import Model


def decisions_on(model: Model, recording: Capture, positions: list[int]) -> Iterator[Decision]:
    """Each block of the recording is filtered and windowed anew."""
    for start, stop in recording.unbroken():
        for decision in Predictor(model).push(recording.samples[start:stop, positions]):
            yield decision._replace(end=start + decision.end)


def score_in_words(model: Model, decisions: Sequence[Decision], events: Sequence[Event]) -> str:
    """Only windows that lie whole inside one labelled stretch count."""
    ends, decided = np.array([each[:2] for each in decisions], int).reshape(-1, 2).T
    truth = np.full(len(ends), -1)
    for event in (event for event in events if event.label in model.classes):
        inside = (ends - model.window >= event.start) & (ends <= event.stop)
        truth[inside] = model.classes.index(event.label)
    unknown = list(dict.fromkeys(each.label for each in events if each.label not in model.classes))
    others = f" The model does not know {', '.join(unknown[:8])}." if unknown else ""
    if not (scored := truth >= 0).any():
        return f"no score: no window lies inside a stretch of one of its movements.{others}"
    right, truth = (decided == truth)[scored], truth[scored]
    balanced = np.mean([right[truth == code].mean() for code in np.unique(truth)])
    return (
        f"accuracy {100 * right.mean():.1f} %, balanced {100 * balanced:.1f} %, on {len(truth)} "
        f"labelled windows. It is a test only if the model did not train on them.{others}"
    )
