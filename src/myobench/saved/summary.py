"""A model in a few lines."""

from typing import TYPE_CHECKING

from myobench.errors import flag

if TYPE_CHECKING:
    from myobench.saved.model import Model


def describe(model: "Model") -> str:
    """What the model reads and gives, and what it was trained and tested on."""
    origin, signal = model.origin, model.signal
    window_ms = 1000 * model.window / signal.rate
    window = f"{model.window} samples ({window_ms:g} ms), every {model.step}"
    if window_ms >= origin.deadline_ms:
        window += f"; OVER the deadline of {origin.deadline_ms:g} ms"
    lines = {"channels": f"{', '.join(signal.channels)} at {signal.rate:g} Hz"}
    if outputs := model.outputs:
        ranges = zip(outputs.names, outputs.low, outputs.high, outputs.units, strict=True)
        lines["targets"] = ", ".join(
            f"{name} ({low:.4g} to {f'{high:.4g} {unit}'.strip()})"
            for name, low, high, unit in ranges
        )
    else:
        lines["movements"] = ", ".join(model.classes)
    lines["window"] = window
    if model.memory:
        lines["memory"] = f"{1000 * model.memory.spans[-1] * model.step / signal.rate:g} ms"
    lines["trained on"] = f"{origin.windows} windows, {origin.trained_on}"
    if model.postprocess.guard:
        lines["guard"] = "rejects signal that is unlike the trained movements"
        if origin.background_windows:
            lines["guard"] += f" or like the background ({origin.background_windows} windows)"
    lines["tested on"] = _score(model)
    if model.training and model.training.calibration:
        lines["calibrated"] = f"\n{'':14}".join(model.training.calibration)
    title = f"{origin.recipe} for {origin.subject} of {origin.dataset}"
    if origin.simulated:
        title += " (simulated data, which supports no claim about accuracy)"
    return "\n".join([title, *(f"  {key:<11} {text}" for key, text in lines.items())])


def _score(model: "Model") -> str:
    origin = model.origin
    tested = f"{origin.test_windows} windows, {origin.held_out}"
    if origin.accuracy is not None:
        score = f"{tested}: {origin.accuracy:.2f} % right"
    elif origin.held_out is not None:
        score = f"{tested}: " + ("a flat target" if origin.r2 is None else f"R2 {origin.r2:.3f}")
    elif model.training and model.training.calibration:
        return "nothing; `predict` scores a labelled capture"
    else:
        return f"nothing; {flag('hold_out')} measures the {'R2' if model.targets else 'accuracy'}"
    return score + (" before post-processing" if any(dict(model.postprocess).values()) else "")
