"""A labelled, audited data set in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from html import escape
from pathlib import Path
from typing import Any

import xarray as xr

from myobench.api.progress import warn
from myobench.datasets.audit import audit, summarise
from myobench.datasets.ingest import Given, ingest
from myobench.errors import MyobenchError, suggest
from myobench.experiments.common.design import Study
from myobench.parameters.loading import validate
from myobench.parameters.params import Params
from myobench.workflow.shards import excluded_subjects


@dataclass(frozen=True, eq=False, repr=False)
class Data:
    """Recordings with their labels, as `load` and `from_arrays` give them.

    Attributes
    ----------
    name
        The data set's name in its parameters.
    recordings
        An `xarray.Dataset`. `emg` (sample, channel) holds the captures end to end, as recorded.
        Along `recording` lie `subject`, `session`, `movement`, `repetition`, and `start` and
        `length` in samples.
    audit
        What the audit found, as in `audit.json`.
    parameters
        The content of the `params.yaml` that a study of these recordings would have.
    subjects, movements, channels, protocols
        Lists of names. Excluded subjects are not among them.
    rate
        The sampling rate in Hz.

    Examples
    --------
    >>> import myobench
    >>> data = myobench.load("simulated")
    >>> data.channels, data.rate, data.protocols
    (['TA', 'GM', 'BF', 'VL'], 1000.0, ['default'])
    """

    name: str
    recordings: xr.Dataset
    audit: Mapping[str, Any]
    parameters: Mapping[str, Any]
    subjects: list[str]
    _folder: Path

    @property
    def movements(self) -> list[str]:
        return list(self.audit["movements"])

    @property
    def channels(self) -> list[str]:
        return self.recordings["channel"].values.tolist()

    @property
    def rate(self) -> float:
        return self.audit["sampling_rate"]

    @property
    def protocols(self) -> list[str]:
        return list(Study(self._params, self.name).protocols)

    @cached_property
    def _params(self) -> Params:
        return validate(dict(self.parameters))

    def _facts(self) -> dict[str, str]:
        return {
            "subjects": _some(self.subjects),
            "movements": _some(self.movements),
            "channels": f"{_some(self.channels)} at {self.rate:g} Hz",
            "protocols": ", ".join(self.protocols),
            "audit": ", ".join(each["kind"] for each in self.audit["findings"]) or "no findings",
        }

    def _title(self) -> str:
        return f"Data '{self.name}' ({self.audit['source']})"

    def __repr__(self) -> str:
        lines = [f"  {key:<10} {text}" for key, text in self._facts().items()]
        return "\n".join([self._title(), *lines])

    def _repr_html_(self) -> str:
        rows = [f"<tr><th>{k}</th><td>{escape(v)}</td></tr>" for k, v in self._facts().items()]
        return f"<p><b>{escape(self._title())}</b></p><table>{''.join(rows)}</table>"


def _some(names: Sequence[str], most: int = 8) -> str:
    return f"{len(names)}: {', '.join(names[:most])}{', ...' if len(names) > most else ''}"


def audited(
    parameters: Mapping[str, Any],
    name: str,
    folder: Path,
    recordings: xr.Dataset,
    unmatched: Sequence[str] = (),
) -> Data:
    """One data set of these parameters. What the workflow's audit finds is given as warnings."""
    study = Study(validate(dict(parameters)), name)
    longest = max(each.windows.length + each.windows.skip for each in study.protocols.values())
    report = audit([recordings], longest, unmatched, study.dataset.source)
    for finding in summarise(report):
        warn(finding.replace("see audit.json", "see the data's `audit`"))
    excluded = excluded_subjects(name, report["subjects"], study.dataset.exclude_subjects)
    subjects = [subject for subject in report["subjects"] if subject not in excluded]
    return Data(name, recordings, report, parameters, subjects, folder)


def check_data(data: object) -> None:
    if not isinstance(data, Data):
        raise MyobenchError(
            f"`data` is a {type(data).__name__}. Give what myobench.load or myobench.from_arrays "
            "returns."
        )


def with_channels(data: Data, channels: str | Sequence[str] | None) -> Data:
    """Those named, in the data's order. A text may join several by +, as the tables do."""
    if channels is None:
        return data
    known = data.channels
    if isinstance(channels, str):
        channels = [channels] if channels in known else channels.split("+")
    for name in list(channels) or [""]:
        if name not in known:
            raise MyobenchError(f"channels: there is no channel {name!r}. {suggest(name, known)}")
    kept = [position for position, name in enumerate(known) if name in channels]
    return replace(data, recordings=data.recordings.isel(channel=kept))
