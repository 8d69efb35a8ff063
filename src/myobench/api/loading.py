"""Loading a public set, a study's data set, or a folder of captures."""

import os
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal

import yaml

from myobench.api.captures import names, read_options
from myobench.api.data import Data, gather
from myobench.api.messages import in_python_terms
from myobench.api.progress import warn, with_bar
from myobench.config.datasets import Captures
from myobench.datasets.cohort import MUSCLES, cohort_files
from myobench.datasets.fetch import cache_folder, fetch, mirror_folder
from myobench.datasets.ingest import Given
from myobench.datasets.public import PUBLIC_SETS
from myobench.datasets.simulate import simulate_capture
from myobench.errors import MyobenchError, suggest
from myobench.parameters.loading import built_in, load_params, read_yaml, validate
from myobench.paths import PARAMS, RAW
from myobench.readers.content import Capture
from myobench.study.proposal import captures_of, propose
from myobench.survey.content import NO_WISHES, Wishes
from myobench.survey.locating import locate

SIMULATED = "simulated"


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
    options = [pattern, rate, events, ignore_labels, blocks, channel_names, mains]
    wishes = wishes_of(segment, signal, movements, rest, ring)
    described = (
        bool(reading) or wishes != NO_WISHES or any(option is not None for option in options)
    )
    with in_python_terms():
        if not described and (data := _by_name(source, path, dataset)):
            return data
        if not path.exists() and (source in PUBLIC_SETS or source == SIMULATED):
            raise MyobenchError(f"'{source}' has its own settings. Give its name alone.")
        folder, pattern = locate(path, pattern, read_options(**reading))
        captures = captures_of(
            str(folder),
            pattern,
            read_options(rate=rate, **reading),
            events=events,
            ignore_labels=names(ignore_labels),
            blocks=blocks,
        )
        choices: dict[str, Any] = {
            "rate": rate,
            "mains": mains,
            "channel_names": names(channel_names),
        }
        return proposed(captures, folder, wishes=wishes, **choices)


def wishes_of(segment: Any, signal: Any, movements: Any, rest: Any, ring: bool | int) -> Wishes:
    if signal not in (None, "raw", "envelope"):
        raise MyobenchError(f"signal is 'raw' or 'envelope', not {signal!r}.")
    if not isinstance(movements or {}, Mapping):
        raise MyobenchError("movements: give each label its name, as in {0: 'rest', 1: 'fist'}.")
    named = {str(label): str(name) for label, name in (movements or {}).items()}
    return Wishes(segment, signal, named, None if rest is None else str(rest), ring)


def proposed(captures: Captures, folder: Path, given: Given | None = None, **choices: Any) -> Data:
    """The data set of the study that `init` would make."""
    progress = partial(with_bar, what="reading")
    proposal = propose(captures, folder, progress=progress, given=given, **choices)
    parameters, content = yaml.safe_load(proposal.params_text), proposal.found.content
    if content.segment and not content.wishes.segment:
        warn(
            f"{content.paused} recordings hold rest, so their contractions are cut out and the "
            f"pauses become '{content.rest}'. segment=False keeps them whole."
        )
    return gather(parameters, "captures", folder, given, proposal.found.unmatched)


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
    settings, folder = params.datasets[name], study / RAW / name
    if settings.captures:
        folder = study / Path(settings.captures.folder).expanduser()
        return gather(parameters, name, folder, study_folder=study)
    if simulation := settings.simulate:
        made = simulation.seconds, settings.rate, settings.mains, params.seed
        given = {
            file: Capture(simulate_capture(file, *made), MUSCLES, settings.rate, units="counts")
            for file in with_bar(cohort_files(simulation), "simulating")
        }
        return gather(parameters, name, folder, given)
    public = PUBLIC_SETS[str(settings.public)]
    if not all((folder / file.path).is_file() for file in public.files()):
        folder = cache_folder() / public.copy_name
    mirror = str(study / Path(params.mirror).expanduser()) if params.mirror else None
    fetch(public, folder, mirror_folder(mirror))
    return gather(parameters, name, folder)
