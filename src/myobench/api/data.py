"""A labelled, audited data set in memory."""

import html
import json
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from glob import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from myobench.api.progress import warn
from myobench.datasets.audit import audit, summarise
from myobench.datasets.capture import UNLABELLED
from myobench.datasets.factors import CHANNEL, FIELDS
from myobench.datasets.field_columns import name_of
from myobench.datasets.ragged import (
    capture_table,
    factors_of,
    groups_of,
    select_recordings,
    subjects_of,
)
from myobench.datasets.remarks import remarks_of
from myobench.errors import MyobenchError, suggest
from myobench.experiments.common.design import Study
from myobench.parameters.loading import validate
from myobench.parameters.params import Params
from myobench.workflow.shards import excluded_subjects

if TYPE_CHECKING:
    from myobench.api.splitter import Splitter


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
    target
        The names of a continuous target's outputs.
    factors
        The levels of each factor, and the groups of each grouping of the subjects.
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
    def target(self) -> list[str]:
        """The names of a continuous target's outputs. It is empty if movements are predicted."""
        return self.recordings["output"].values.tolist() if "target" in self.recordings else []

    @property
    def rate(self) -> float:
        return self.audit["sampling_rate"]

    @property
    def protocols(self) -> list[str]:
        return list(Study(self._params, self.name).protocols)

    @property
    def factors(self) -> dict[str, list[str]]:
        """The levels of each factor, and the groups of each grouping of the subjects."""
        names = [*factors_of(self.recordings), *groups_of(self.recordings)]
        return {name: [level for level in self._levels(name) if level] for name in names}

    def _levels(self, field: str) -> list[str]:
        return list(dict.fromkeys(map(str, self.recordings[field].values)))

    def select(self, **chosen: Any) -> "Data":
        """A smaller data set, with only these subjects, movements or channels.

        Parameters
        ----------
        **chosen
            One value or a list for any of `subject`, `session`, `movement`, `repetition`,
            `channel` and the factors.

        Examples
        --------
        >>> import myobench
        >>> part = myobench.load("simulated").select(subject="sim1", movement=["LP", "RR"])
        >>> part.subjects, part.movements
        (['sim1'], ['LP', 'RR'])
        """
        data = with_channels(self, chosen.pop(CHANNEL, None))
        kept, fields = np.ones(self.recordings.sizes["recording"], bool), [*FIELDS, *self.factors]
        for field, values in chosen.items():
            if field not in fields:
                advice = suggest(field, [*fields, CHANNEL])
                raise MyobenchError(f"select: there is no field '{field}'. {advice}")
            is_one = isinstance(values, str) or not isinstance(values, Iterable)
            wanted, known = list(map(name_of, [values] if is_one else values)), self._levels(field)
            for name in (name for name in wanted if name not in known):
                raise MyobenchError(f"select: there is no {field} '{name}'. {suggest(name, known)}")
            kept &= np.isin(self.recordings[field].values.astype(str), wanted)
        if not kept.any():
            raise MyobenchError("select: no repetition has all of these values.")
        recordings = data.recordings if kept.all() else select_recordings(data.recordings, kept)
        return data._reduced(recordings, named_subjects="subject" in chosen)

    def windows(
        self,
        window_ms: float | None = None,
        step_ms: float | None = None,
        *,
        filters: str | Mapping[str, Any] | None = "standard",
        protocol: str | None = None,
        through: str | None = None,
    ) -> xr.DataArray:
        """The filtered signal of each window, as (window, channel, sample).

        Along `window` lie `subject`, `session`, `movement`, `repetition`, `capture`, `time` (the
        window's end, in seconds), `phase`, each factor, and each output of a continuous target.

        Parameters
        ----------
        window_ms, step_ms
            The windows' length and spacing in milliseconds; by default the protocol's.
        filters
            The name of a chain, a chain as a mapping in Hz, or None for the signal as recorded.
        protocol
            One of `protocols`; by default the first.
        through
            "repetitions" or "captures"; by default the protocol's.

        Examples
        --------
        >>> import myobench
        >>> windows = myobench.load("simulated").select(subject="sim1").windows(window_ms=200)
        >>> windows.dims, windows.shape[1:]
        (('window', 'channel', 'sample'), (4, 200))
        """
        from myobench.api.windows import labelled_windows

        return labelled_windows(self, filters, protocol, window_ms, step_ms, through)

    def features(
        self,
        recipe: Any = None,
        *,
        window_ms: float | None = None,
        step_ms: float | None = None,
        protocol: str | None = None,
        through: str | None = None,
    ) -> xr.DataArray:
        """The features of each window, as (window, column), before any step that learns.

        The windows are labelled as in `windows`. Along `column` lie `feature`, `part` and
        `channel`, which is "all" for a feature that mixes channels.

        Parameters
        ----------
        recipe
            A recipe's name or a `Recipe`, whose filters are used too; or a feature, or a list of
            them, as `Recipe` takes. By default `recommended`, or `recommended_regression`.
        window_ms, step_ms, protocol, through
            As in `windows`.

        Examples
        --------
        >>> import myobench
        >>> features = myobench.load("simulated").select(subject="sim1").features(["MAV", "WL"])
        >>> features["column"].values[:2].tolist()
        ['MAV TA', 'MAV GM']
        """
        from myobench.api.windows import labelled_features

        return labelled_features(self, recipe, protocol, window_ms, step_ms, through)

    def splitter(
        self,
        splits: Mapping[str, Any] | None = None,
        *,
        window_ms: float | None = None,
        step_ms: float | None = None,
        protocol: str | None = None,
        through: str | None = None,
    ) -> "Splitter":
        """The folds of `evaluate`, for the `cv` of `cross_val_score` or `GridSearchCV`.

        Each subject has folds of its own, one subject after the other.

        Parameters
        ----------
        splits
            As in `evaluate`; by default the protocol's.
        window_ms, step_ms, protocol, through
            The same as were given to `features` or `windows`.

        Examples
        --------
        >>> import myobench
        >>> from sklearn.discriminant_analysis import LinearDiscriminantAnalysis as LDA
        >>> from sklearn.model_selection import cross_val_score
        >>> data = myobench.load("simulated").select(subject=["sim1", "sim2"])
        >>> X = data.features("hudgins_lda")
        >>> len(cross_val_score(LDA(), X, X["movement"], cv=data.splitter()))
        2
        """
        from myobench.api.splitter import splitter_of

        return splitter_of(self, splits, protocol, window_ms, step_ms, through)

    def _reduced(self, recordings: xr.Dataset, named_subjects: bool) -> "Data":
        """With some of the recordings. A subject that was excluded comes back if it is named."""
        present = subjects_of(recordings)
        subjects = [name for name in present if named_subjects or name in self.subjects]
        if not subjects:
            raise MyobenchError("select: only excluded subjects have these values.")
        parameters = deepcopy(dict(self.parameters))
        settings = parameters["datasets"][self.name]
        settings["exclude_subjects"] = [escape(name) for name in present if name not in subjects]
        if settings.get("rest") not in (None, *recordings["movement"].values):
            del settings["rest"]
        names = set(capture_table(recordings)["name"])
        remarks = [asdict(each) for each in remarks_of(recordings) if each.file in names]
        recordings = recordings.assign_attrs(remarks=json.dumps(remarks))
        report = audit([recordings], _longest_window(Study(validate(parameters), self.name)))
        return Data(self.name, recordings, report, parameters, subjects, self._folder)

    @cached_property
    def _params(self) -> Params:
        return validate(dict(self.parameters))

    def _facts(self) -> dict[str, str]:
        return {
            "subjects": _some(self.subjects),
            **({"target": _some(self.target)} if self.target else {}),
            **({} if self.movements == [UNLABELLED] else {"movements": _some(self.movements)}),
            **{name: _some(levels) for name, levels in self.factors.items()},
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
        rows = [
            f"<tr><th>{html.escape(k)}</th><td>{html.escape(v)}</td></tr>"
            for k, v in self._facts().items()
        ]
        return f"<p><b>{html.escape(self._title())}</b></p><table>{''.join(rows)}</table>"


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
    report = audit([recordings], _longest_window(study), unmatched, study.dataset.source)
    for finding in summarise(report):
        warn(finding.replace("see audit.json", "see the data's `audit`"))
    excluded = excluded_subjects(name, report["subjects"], study.dataset.exclude_subjects)
    subjects = [subject for subject in report["subjects"] if subject not in excluded]
    return Data(name, recordings, report, parameters, subjects, folder)


def _longest_window(study: Study) -> int:
    return max(each.windows.length + each.windows.skip for each in study.protocols.values())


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
