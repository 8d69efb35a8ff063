"""Storing the channels that are not EMG, as inputs or as a target, on the EMG's clock."""

from collections.abc import Callable, Sequence

import numpy as np
import xarray as xr

from myobench.datasets.capture import CutCapture
from myobench.errors import MyobenchError, flag
from myobench.readers.content import Capture, Channel


def input_channels(
    capture: Capture, inputs: Sequence[str], target: Sequence[Channel] = ()
) -> list[Channel]:
    """The channels of these kinds, apart from the EMG. A target is never among them."""
    predicted = {channel.name for channel in target}
    found = []
    for kind in (kind for kind in inputs if kind != "emg"):
        own = [each for each in capture.of_kinds([kind]) if each.name not in predicted]
        if not own:
            others = ", ".join(f"{each.name} ({each.kind})" for each in capture.others[:12])
            raise MyobenchError(
                f"it has no channel of the kind '{kind}' that could be an input. Besides the EMG "
                f"it has {others or 'nothing'}. Correct {flag('inputs')}.",
                kind="no_such_kind",
                option="inputs",
            )
        found += own
    return found


def with_sensors(
    dataset: xr.Dataset,
    captures: Sequence[CutCapture],
    inputs: Sequence[str],
    target: Sequence[str],
) -> xr.Dataset:
    """Adds `other` and `target`, if they are asked for."""

    def chosen_inputs(capture: CutCapture) -> list[Channel]:
        predicted = captures[0].content.named(target)
        return input_channels(capture.content, inputs, predicted)

    if captures and set(inputs) - {"emg"}:
        # An input holds its last value, since interpolating would look ahead.
        first, values = _joined(captures, chosen_inputs, causal=True)
        dataset = dataset.assign(other=(("sample", "other_channel"), values)).assign_coords(
            other_channel=np.array([each.name for each in first], str),
            other_kind=("other_channel", np.array([each.kind for each in first], str)),
            other_unit=("other_channel", np.array([each.unit for each in first], str)),
            other_rate=("other_channel", [float(each.sampling_rate) for each in first]),
        )
    if captures and target:
        first, values = _joined(captures, lambda c: c.content.named(target), causal=False)
        dataset = dataset.assign(target=(("sample", "output"), values)).assign_coords(
            output=np.array([each.name for each in first], str),
            output_unit=("output", np.array([each.unit for each in first], str)),
        )
    return dataset


def _joined(
    captures: Sequence[CutCapture], choose: Callable[[CutCapture], Sequence[Channel]], causal: bool
) -> tuple[Sequence[Channel], np.ndarray]:
    """The first capture's chosen channels, and those of all captures as (sample, channel)."""
    first: Sequence[Channel] = ()
    parts = []
    for capture in captures:
        if capture.background and not causal:  # it has no target
            parts.append(np.full((len(capture.content.samples), len(first)), np.nan, np.float32))
            continue
        try:
            own = choose(capture)
            first = first or own
            parts.append(
                capture.content.aligned(same_sensors(own, first), causal).astype(np.float32)
            )
        except MyobenchError as error:
            raise MyobenchError(
                f"{capture.name}: {error}", kind=error.kind, option=error.option
            ) from None
    return first, np.concatenate(parts)


def same_sensors(own: Sequence[Channel], wanted: Sequence[Channel]) -> list[Channel]:
    """`own` in the order of `wanted`. Raises unless they have the same names and units."""
    by_name = {channel.name: channel for channel in own}
    if set(by_name) != {channel.name for channel in wanted}:
        raise MyobenchError(
            f"it has the channels {', '.join(by_name)}, where other captures have "
            f"{', '.join(each.name for each in wanted)}. Give them the same names in every file."
        )
    for each in wanted:
        if each.unit and (unit := by_name[each.name].unit) and unit != each.unit:
            raise MyobenchError(
                f"its {each.name} is in {unit}, where other captures have {each.unit}. Export "
                "all files in one unit."
            )
    return [by_name[channel.name] for channel in wanted]
