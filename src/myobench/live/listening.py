"""What a live source gives in a few seconds, for `inspect`."""

import time
from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.live.signal_check import check_signal
from myobench.live.sources.base import Source
from myobench.live.sources.rate_meter import DRIFT, nominal_rate

PATIENCE_S = 12
KEPT_SAMPLES = 2**15


def listen(source: Source, seconds: float) -> dict[str, Any]:
    """The source's description, the rate measured over `seconds`, and a check of each channel."""
    source.checks_rate = False  # a wrong rate is a finding here, not an error
    kept, deadline = list[np.ndarray](), time.monotonic() + PATIENCE_S
    with source.reading() as chunks:
        for chunk in chunks:
            if len(chunk.samples) and source.samples - len(chunk.samples) < KEPT_SAMPLES:
                deadline = deadline if kept else time.monotonic() + seconds
                kept.append(chunk.samples[:, : source.emg])
            if time.monotonic() > deadline:
                break
    if not kept:
        raise MyobenchError(f"{source.name}: no sample came. Check the device, and --baud.")
    measured, names = source.meter.rate, source.channels[: source.emg]
    if measured and source.rate and abs(measured / source.rate - 1) > DRIFT:
        source.warn(f"samples come at {measured:.0f} Hz, not at {source.rate:g} Hz.")
    rate, verdicts = source.rate or (measured and nominal_rate(measured)), {}
    if rate:
        samples = np.concatenate(kept)[-round(2 * rate) :]
        verdicts = dict(
            zip(names, check_signal(samples, rate, source.limits, source.units), strict=True)
        )
    else:
        source.warn("it states no rate, and sent too briefly or too unevenly to measure one.")
    return {
        "format": source.device,
        "sampling_rate": rate,
        "measured_rate": measured and round(measured, 1),
        "channels": list(names),
        "samples": source.samples,
        "units": source.units,
        "damaged_frames": source.damaged,
        "events": {},
        "left_out": dict.fromkeys(source.channels[source.emg :], "it is named like another sensor"),
        "other_channels": {},
        "trials": 0,
        "signal": {name: verdict._asdict() for name, verdict in verdicts.items()},
    }
