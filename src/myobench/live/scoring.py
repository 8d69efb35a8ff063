"""The score of a model's decisions on a capture that has labels."""

from collections.abc import Sequence

import numpy as np

from myobench.readers.content import Event
from myobench.saved.model import Model


def score_in_words(
    model: Model, decisions: Sequence[tuple[int, int]], events: Sequence[Event]
) -> str:
    """`decisions` are each window's end and class code.

    Only windows that lie whole inside one labelled stretch count. A label may be the movement's
    name, or the label that it had in the training captures.
    """
    names = model.training.movement_names if model.training else {}
    ignored = model.training.ignore_labels if model.training else []
    ends, decided = np.array(decisions, int).reshape(-1, 2).T
    truth, unknown = np.full(len(ends), -1), dict[str, None]()
    for event in events:
        if (name := names.get(event.label, event.label)) in model.classes:
            inside = (ends - model.window >= event.start) & (ends <= event.stop)
            truth[inside] = model.classes.index(name)
        elif event.label not in ignored:
            unknown[event.label] = None
    others = f" The model does not know {', '.join(list(unknown)[:8])}." if unknown else ""
    if not (scored := truth >= 0).any():
        return f"no score: no window lies inside a stretch of one of its movements.{others}"
    right, truth = (decided == truth)[scored], truth[scored]
    balanced = np.mean([right[truth == code].mean() for code in np.unique(truth)])
    return (
        f"accuracy {100 * right.mean():.1f} %, balanced {100 * balanced:.1f} %, on {len(truth)} "
        f"labelled windows. It is a test only if the model did not train on them.{others}"
    )
