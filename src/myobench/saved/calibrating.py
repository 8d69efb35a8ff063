"""A saved model, fitted to how the electrodes lie today."""

import numpy as np
from pydantic import ValidationError

from myobench.adaptation.adapting import Adapted, adapt
from myobench.adaptation.memory import Memory, features_of
from myobench.config.datasets import ring_size
from myobench.config.recipes import Recipe
from myobench.errors import MyobenchError
from myobench.saved.calibration_captures import Today
from myobench.saved.custom_model import model_of
from myobench.saved.freezing import check_savable
from myobench.saved.model import Model, Training

UNTESTED = dict.fromkeys(("held_out", "test_windows", "accuracy"))


def training_of(model: Model) -> Training:
    if model.training is None:
        raise MyobenchError(
            "this model file has format version 1, which holds no training signal to calibrate "
            "from. Train it again with `myobench train`."
        )
    return model.training


def calibrate(model: Model, today: Today, ring: bool | int | None, savable: bool = True) -> Model:
    """Always from the training signal, so that one calibration does not build on another's errors.

    `ring` None is as in training.
    """
    training, rate = training_of(model), model.signal.rate
    try:
        recipe = Recipe.model_validate(training.recipe)
    except ValidationError:
        raise MyobenchError("the model's recipe is not valid. Train it again.") from None
    if savable:
        check_savable(recipe, "the model's recipe")  # a file must not name code to run
    size = training.ring if ring is None else ring_size(ring, len(model.signal.recorded))
    if training.channels[:size] != model.signal.recorded[:size]:
        raise MyobenchError("the model reads only some electrodes of the ring. Leave out --ring.")
    windows = training.signal[training.starts[:, None] + np.arange(model.window)].swapaxes(1, 2)
    memory = Memory(windows, training.labels, training.groups, 0 * training.labels, rate)
    adapted = adapt(recipe, memory, today.windows, today.labels, size, training.seed)
    told = _in_words(adapted, today, model, training)
    training = training.model_copy(update={"calibration": told, "ring": size})
    if adapted.pipeline is None:
        return model.model_copy(update={"training": training, "speed": model.speed_range()})
    live = adapted.finding.changes.live
    parts = {key: part for key, part in model if key not in ("transforms", "classifier")} | {
        "origin": model.origin.model_copy(update=UNTESTED),
        "signal": model.signal.model_copy(
            update={"channels": [training.channels[c] for c in live]}
        ),
        "example": today.raw[:, live],
        "training": training,
        "speed": None,
    }
    fitted = model_of(recipe, adapted.pipeline, np.arange(len(model.classes)), savable, parts)
    labels = today.labels
    if labels is None:
        labels = fitted.classify(features_of(today.windows[:, live], rate, recipe))
    speed = model.speed_in(training).calibrated(today.windows, labels, live)
    return fitted.model_copy(update={"speed": speed})


def _in_words(adapted: Adapted, today: Today, model: Model, training: Training) -> list[str]:
    finding, how = adapted.finding, "without" if today.labels is None else "with"
    told = [f"{how} labels, on {len(today.windows)} windows"]
    told += finding.changes.in_words(training.channels)
    if finding.too_little:
        done = "the model is kept as it was" if adapted.pipeline is None else "nothing else changes"
        return [
            *told,
            f"the signal says too little about the movements, so {done}. Record about one second "
            "of each",
        ]
    if len(told) == 1:
        told.append("no turn, swap or failed electrode was found; smaller drifts are followed")
    if unseen := [name for code, name in enumerate(model.classes) if code not in finding.labels]:
        verb = "not recognised in" if today.labels is None else "missing from"
        told.append(f"{verb} the captures: {', '.join(unseen)}")
    return told
