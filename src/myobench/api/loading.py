"""Loading a public set, a study's data set, or a folder of captures."""

import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import pandas as pd
import yaml

from myobench.api.captures import names, read_options
from myobench.api.data import Data, audited
from myobench.api.progress import warn, with_bar
from myobench.datasets.fetch import cache_folder
from myobench.datasets.ingest import Given, ingest
from myobench.datasets.loading import folder_of, load_recordings
from myobench.datasets.public import PUBLIC_SETS
from myobench.errors import MyobenchError, in_python_terms, suggest
from myobench.parameters.loading import built_in, load_params, read_yaml, validate
from myobench.paths import PARAMS
from myobench.study.proposal import Proposal, propose_for
from myobench.survey.content import Wishes
from myobench.survey.locating import background_from
from myobench.survey.request import Request

SIMULATED = "simulated"
READING = partial(with_bar, what="reading")
# The assumptions that are given as warnings. All are in `Data.parameters`.
WARNED_OF = ("segment", "rest_candidate", "unmarked_label", "events_clock", "fields", "pattern")


def load(
    source: str | os.PathLike[str],
    pattern: str | None = None,
    rate: float | None = None,
    *,
    dataset: str | None = None,
    events: str | None = None,
    ignore_labels: str | Sequence[str] | None = None,
    blocks: int | None = None,
    channel_names: str | Sequence[str] | None = None,
    mains: float | None = None,
    segment: Any = None,
    signal: Literal["raw", "envelope"] | None = None,
    movements: Mapping[Any, str] | None = None,
    rest: str | None = None,
    ring: bool | int = False,
    labels: str | None = None,
    fields: str | Mapping[str, str] | None = None,
    subjects: str | os.PathLike[str] | pd.DataFrame | None = None,
    target: str | Sequence[str] | None = None,
    inputs: str | Sequence[str] | None = None,
    background: str | os.PathLike[str] | None = None,
    **reading: Any,
) -> Data:
    """A labelled data set. What its audit finds is given as warnings.

    Parameters
    ----------
    source
        One of: the name of a data set of the study in the current folder; the name of a public
        set, which is fetched into the user's cache; `"simulated"`; a study's folder; a folder
        of captures; or one long capture with labels.
    pattern
        What the paths in a folder of captures mean: `"{subject}/{movement}_{repetition}.txt"`.
        Any other field, such as `{posture}`, is a factor. Without a pattern, the error
        proposes one.
    rate
        The sampling rate in Hz, for files that do not state it.
    dataset
        Which data set of a study's folder, if it has several.
    events, ignore_labels, blocks, channel_names, mains, signal, rest, ring, **reading
        The flags of `myobench init`, with the same defaults. `mains` is in Hz.
    segment
        How contractions are cut out: `"detect"`, `"3 s on, 3 s off"`, `"trim 1 s"`, or False
        for not at all. By default they are detected if the captures hold rest.
    movements
        Names for the labels, such as `{0: "rest", 1: "fist"}`.
    labels
        The file beside each capture that has a label for each sample: `"{stem}_labels.txt"`.
    fields
        The columns that hold fields or factors, such as `{"subject": "ID"}`.
    subjects
        A file or data frame with a column `subject`, and others that give each its groups.
    target
        The columns or arrays to predict by regression, in place of movements.
    inputs
        The kinds of channel that models may read, such as `"emg,motion"`.
    background
        A file or folder of captures in which nothing should move.

    Returns
    -------
    Data
        With the filters, windows and protocol that `init` would choose, or the set's own.

    Examples
    --------
    >>> import myobench, numpy as np, pathlib
    >>> pathlib.Path("emg").mkdir()
    >>> for name in ["fist_1", "fist_2", "open_1", "open_2"]:
    ...     np.savetxt(f"emg/{name}.txt", np.random.normal(size=(1000, 2)))
    >>> myobench.load("emg", pattern="{movement}_{repetition}.txt", rate=1000).movements
    ['fist', 'open']
    """
    if not isinstance(source, str | os.PathLike):
        raise MyobenchError("load takes a name or a path. For arrays, use myobench.from_arrays.")
    path = Path(source).expanduser()
    with in_python_terms():
        request = Request(
            pattern=pattern,
            read=read_options(rate=rate, target=target, **reading),
            events=events,
            labels=labels,
            fields=_fields(fields),
            ignore_labels=names(ignore_labels),
            blocks=blocks,
            channel_names=names(channel_names),
            mains=mains,
            inputs=names(inputs),
            background=background_from(path if path.is_dir() else path.parent, background),
            wishes=wishes_of(segment, signal, movements, rest, ring),
        )
        if request == Request() and subjects is None and (data := _by_name(source, path, dataset)):
            return data
        if not path.exists() and (source in PUBLIC_SETS or source == SIMULATED):
            raise MyobenchError(f"'{source}' has its own settings. Give its name alone.")
        request = replace(request, subjects=subjects_table(subjects))
        return proposed(propose_for(path, request, progress=READING))


def _fields(given: str | Mapping[str, str] | None) -> dict[str, str] | None:
    if isinstance(given, str):
        pairs = [pair.partition("=") for pair in given.split(",")]
        given = {field.strip(): column.strip() for field, _, column in pairs}
    if given is not None and not (isinstance(given, Mapping) and all(given.values())):
        raise MyobenchError("fields: give each field its column, as in {'subject': 'ID'}.")
    return dict(given) if given else None


def subjects_table(given: Any) -> Path | pd.DataFrame | None:
    """The argument `subjects`: a file or a data frame."""
    if given is None or isinstance(given, pd.DataFrame):
        return given
    if not isinstance(given, str | os.PathLike):
        raise MyobenchError(
            "subjects: give a file or a data frame with a column 'subject' and others such as "
            "'group'. To choose subjects, use the data's select(subject=...)."
        )
    return Path(given).expanduser()


def wishes_of(segment: Any, signal: Any, movements: Any, rest: Any, ring: bool | int) -> Wishes:
    if signal not in (None, "raw", "envelope"):
        raise MyobenchError(f"signal is 'raw' or 'envelope', not {signal!r}.")
    if not isinstance(movements or {}, Mapping):
        raise MyobenchError("movements: give each label its name, as in {0: 'rest', 1: 'fist'}.")
    named = {str(label): str(name) for label, name in (movements or {}).items()}
    return Wishes(segment, signal, named, None if rest is None else str(rest), ring)


def proposed(proposal: Proposal, given: Given | None = None) -> Data:
    """The data set of the study that `init` would make."""
    parameters, found = yaml.safe_load(proposal.params_text), proposal.found
    for kind, message in proposal.assumptions:
        if kind in WARNED_OF:
            warn(message + (" segment=False keeps them whole." if kind == "segment" else ""))
    for note in proposal.groups.notes:
        warn(note)
    source = validate(parameters).datasets["captures"].source
    recordings = ingest(source, proposal.folder, given=given, study=None)
    return audited(parameters, "captures", proposal.folder, recordings, found.unmatched)


def _by_name(source: object, path: Path, dataset: str | None) -> Data | None:
    """None for a path that holds captures."""
    study = path.parent if path.name == PARAMS.name else path
    here = list(read_yaml(PARAMS).get("datasets") or ()) if _is_study(Path()) else []
    if isinstance(source, str) and source in here:
        return _of_study(Path(), source)
    if isinstance(source, str) and source in PUBLIC_SETS:
        public = PUBLIC_SETS[source]
        entry = {"public": source, "rate": public.rate, **public.settings}
        protocols = {name: {"dataset": source, **own} for name, own in public.protocols.items()}
        return _read({"datasets": {source: entry}, "protocols": protocols}, source, Path())
    if source == SIMULATED:
        return _read({"datasets": built_in()["datasets"]}, SIMULATED, Path())
    if _is_study(study):
        return _of_study(study, dataset)
    if not path.exists():
        known = [*here, *PUBLIC_SETS, SIMULATED]
        raise MyobenchError(f"there is no data set or folder '{source}'. {suggest(source, known)}")
    return None


def _is_study(folder: Path) -> bool:
    """Other tools have a params.yaml too."""
    return (folder / PARAMS).is_file() and b"datasets" in (folder / PARAMS).read_bytes()


def _of_study(study: Path, name: str | None) -> Data:
    known = list(load_params(study / PARAMS).datasets)
    if name is None and len(known) > 1:
        raise MyobenchError(f"{study} has several data sets. Give dataset=: {', '.join(known)}.")
    if name is not None and name not in known:
        raise MyobenchError(f"{study} has no data set '{name}'. {suggest(name, known)}")
    if (own_code := str(study.resolve())) not in sys.path:
        sys.path.append(own_code)  # where its recipes' import paths lead
    return _read(read_yaml(study / PARAMS), name or known[0], study)


def _read(parameters: Mapping[str, Any], name: str, study: Path) -> Data:
    params = validate(dict(parameters))
    settings = params.datasets[name]
    folder = folder_of(settings, name, study)
    if settings.public:
        public = PUBLIC_SETS[settings.public]
        if not all((folder / file.path).is_file() for file in public.files()):
            folder = cache_folder() / public.copy_name
    progress = partial(with_bar, what="simulating")
    recordings = load_recordings(
        settings, folder, study=study, seed=params.seed, mirror=params.mirror, progress=progress
    )
    return audited(parameters, name, folder, recordings)
