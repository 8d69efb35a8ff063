"""A data set's protocols, with the windows and splits that a caller gives in their place."""

from collections.abc import Mapping, Sequence
from math import isfinite
from numbers import Real
from typing import Any

from pydantic import ValidationError

from myobench.config.common import CommonParams
from myobench.config.protocols import Protocol, Splits
from myobench.errors import MyobenchError, suggest
from myobench.experiments.common.design import Study
from myobench.parameters.loading import describe_problems


def changed_study(
    params: CommonParams,
    dataset: str,
    protocol: str | Sequence[str] | None = None,
    window_ms: float | None = None,
    step_ms: float | None = None,
    splits: Mapping[str, Any] | None = None,
) -> Study:
    """The study with only the named protocols, each changed by the arguments that are given."""
    study = Study(params, dataset)
    protocols = {
        name: _changed(study, study.protocols[name], window_ms, step_ms, splits)
        for name in _protocol_names(study, protocol)
    }
    return Study(params.model_copy(update={"protocols": protocols}), dataset)


def samples(study: Study, key: str, milliseconds: Any) -> int:
    """The value of the argument `key`, in samples."""
    least = 4 if key == "window_ms" else 1
    valid = isinstance(milliseconds, Real) and isfinite(milliseconds)
    if not valid or study.samples(milliseconds, least=0) < least:
        shortest = 1000 * least / study.dataset.rate
        raise MyobenchError(f"{key} is {milliseconds!r}. Give milliseconds, {shortest:g} or more.")
    return study.samples(milliseconds)


def _protocol_names(study: Study, given: str | Sequence[str] | None) -> list[str]:
    names = [given] if isinstance(given, str) else list(given or study.protocols)
    for name in names:
        if name not in study.protocols:
            raise MyobenchError(
                f"{study.name} has no protocol '{name}'. {suggest(name, study.protocols)} "
                "For other splits, give splits=."
            )
    return names


def _changed(
    study: Study,
    protocol: Protocol,
    window_ms: float | None,
    step_ms: float | None,
    splits: Mapping[str, Any] | None,
) -> Protocol:
    content = protocol.model_dump()
    if window_ms is not None:
        content["windows"]["length"] = samples(study, "window_ms", window_ms)
    if step_ms is not None:
        content["windows"]["step"] = samples(study, "step_ms", step_ms)
    if splits is not None:
        try:
            content["splits"] = Splits.model_validate(splits)
        except ValidationError as error:
            raise MyobenchError(f"splits: {describe_problems(error)}") from None
        study.params.check_splits(study.name, content["splits"], "splits")
    return Protocol.model_validate(content)
