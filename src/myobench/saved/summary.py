"""A model in a few lines."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from myobench.saved.model import Model


def describe(model: "Model") -> str:
    origin, signal = model.origin, model.signal
    window_ms = 1000 * model.window / signal.rate
    window = f"{model.window} samples ({window_ms:g} ms), every {model.step}"
    if window_ms >= origin.deadline_ms:
        window += f"; OVER the deadline of {origin.deadline_ms:g} ms"
    score = "nothing; --hold-out measures the accuracy"
    if origin.accuracy is not None:
        score = f"{origin.test_windows} windows, {origin.held_out}: {origin.accuracy:.2f} % right"
        if any(dict(model.postprocess).values()):
            score += " before post-processing"
    lines = {
        "channels": f"{', '.join(signal.channels)} at {signal.rate:g} Hz",
        "movements": ", ".join(model.classes),
        "window": window,
        "trained on": f"{origin.windows} windows, {origin.trained_on}",
        "tested on": score,
    }
    if model.training and model.training.calibration:
        lines["calibrated"] = f"\n{'':14}".join(model.training.calibration)
        if origin.accuracy is None:
            lines["tested on"] = "nothing; `predict` scores a labelled capture"
    title = f"{origin.recipe} for {origin.subject} of {origin.dataset}"
    if origin.simulated:
        title += " (simulated data, which supports no claim about accuracy)"
    return "\n".join([title, *(f"  {key:<11} {text}" for key, text in lines.items())])
