"""Training one recipe on one subject, into a model that can be saved."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from sklearn.dummy import DummyClassifier

from myobench.adaptation.memory import worth_keeping
from myobench.config.common import require
from myobench.config.datasets import ring_size
from myobench.config.protocols import Protocol, Splits, Windows
from myobench.decisions.transitions import make_automaton
from myobench.errors import MyobenchError, suggest
from myobench.evaluation.splits import check_sides, make_splits, training_groups
from myobench.evaluation.training import predict, train_recipe
from myobench.evaluation.window_table import WindowTable, window_table
from myobench.experiments.common.design import DEFAULT_STEP_MS, Study
from myobench.parameters.params import Params
from myobench.readers.options import FrameLayout
from myobench.saved.custom_model import model_of
from myobench.saved.freezing import check_savable
from myobench.saved.model import Automaton, Filter, Model, Origin, Postprocess, Signal, Training
from myobench.saved.parts import feature_entries
from myobench.saved.subjects import Subject
from myobench.signal.filter_design import design
from myobench.signal.filtering import filter_dataset
from myobench.version import __version__

CHECKED_ROWS = 500
TOLERATED_SHARE = 0.01  # of rows that the saved form may decide otherwise: ties, and rounding


@dataclass(frozen=True)
class Choices:
    """What a row of a table fixes besides the recipe. Lengths are in samples."""

    protocol: str | None = None
    channels: str | None = None  # joined by +
    window: int | None = None
    step: int | None = None
    centred: bool = False
    hold_out: str | None = None  # repetitions or sessions; "" means the protocol's first split


@dataclass(frozen=True, eq=False)
class Trained:
    model: Model
    test: WindowTable | None


def check_request(
    params: Params, dataset: str, recipe: str, choices: Choices, savable: bool = True
) -> None:
    """All that can be refused before a capture is read."""
    require(dataset, params.datasets, "the data set")
    require(recipe, params.recipes, "--recipe")
    if savable:
        check_savable(params.recipe(dataset, recipe), f"recipes.{recipe}")
    params.chain(dataset, params.recipe(dataset, recipe).filters)
    _protocol(Study(params, dataset), choices)


def train_model(
    params: Params, subject: Subject, name: str, choices: Choices, savable: bool = True
) -> Trained:
    check_request(params, subject.dataset, name, choices, savable)
    study, recipe = Study(params, subject.dataset), params.recipe(subject.dataset, name)
    settings, chain = study.dataset, params.chain(subject.dataset, recipe.filters)
    protocol, step = _protocol(study, choices)
    recorded = subject.recordings["channel"].values.tolist()
    channels = _channels(choices.channels, recorded)
    raw = subject.recordings.isel(channel=[recorded.index(channel) for channel in channels])
    if protocol.windows.length + protocol.windows.skip > (longest := int(raw["length"].max())):
        raise MyobenchError(
            f"no repetition of {subject.name} holds a window of {protocol.windows.length} "
            f"samples; the longest has {longest}. Give a shorter --window."
        )
    filtered = filter_dataset(raw, chain, settings.mains)
    rows = window_table(filtered, protocol.windows, recipe, subject.name)
    train, test = _sides(rows, protocol.splits, choices.hold_out, params.seed)
    codes = np.unique(train.labels)
    if len(codes) < 2:
        raise MyobenchError(f"{subject.name}'s training windows hold fewer than two movements.")
    classes = [train.classes[code] for code in codes]
    postprocess = _postprocess(study, name, classes)

    pipeline = train_recipe(recipe, train, params.seed)
    if isinstance(pipeline[-1], DummyClassifier):
        raise MyobenchError(
            f"{'+'.join(channels)} of {subject.name} is flat. Use other --channels."
        )
    units = raw["emg"].attrs["units"]
    parts: dict[str, Any] = dict(  # noqa: C408 (they are arguments)
        origin=Origin(
            myobench=__version__,
            dataset=subject.dataset,
            simulated=settings.simulate is not None,
            subject=subject.name,
            recipe=name,
            trained_on=_in_words(train),
            windows=len(train.thinned(recipe.max_train_rows)),
            deadline_ms=params.deadline_ms,
        ),
        classes=classes,
        signal=Signal(
            rate=settings.rate,
            units="" if units == "arbitrary" else units,
            channels=channels,
            recorded=recorded,
            aliases=subject.aliases,
            frame=settings.captures.read.frame if settings.captures else FrameLayout(),
        ),
        window=protocol.windows.length,
        step=step,
        features=feature_entries(recipe.features),
        postprocess=postprocess,
        filter=Filter(
            subtract_first_sample=chain.subtract_first_sample,
            sections=design(chain, settings.rate, settings.mains),
        ),
        example=_example(raw, train, min(2 * step, train.length)),
        training=_training(study, name, filtered, train, recorded),
    )
    model = model_of(recipe, pipeline, codes, savable, parts)
    probes = train.thinned(CHECKED_ROWS).values
    differing = np.sum(codes[model.classify(probes)] != predict(pipeline, probes))
    if savable and differing > max(1, TOLERATED_SHARE * len(probes)):
        raise MyobenchError(
            f"recipes.{name}: saved, the classifier '{recipe.classifier.name}' would decide "
            f"{differing} of {len(probes)} training windows otherwise. Try its default options."
        )
    if test is not None:
        batches = np.array_split(test.values, -(-len(test) // CHECKED_ROWS))
        decided = codes[np.concatenate([model.classify(batch) for batch in batches])]
        scored = {
            "held_out": _in_words(test),
            "test_windows": len(test),
            "accuracy": round(100 * float(np.mean(decided == test.labels)), 4),
        }
        model = model.model_copy(update={"origin": model.origin.model_copy(update=scored)})
    return Trained(model, test)


def _training(
    study: Study, recipe: str, filtered: xr.Dataset, train: WindowTable, recorded: list[str]
) -> Training:
    settings, channels = study.dataset, list(train.channels)
    kept = train.take(worth_keeping(train.labels, len(channels) * train.length))
    starts = kept["start"]
    covered = np.unique(starts[:, None] + np.arange(train.length))
    ring = ring_size(settings.ring, len(recorded))
    return Training(
        recipe=study.recipe(recipe).model_dump(),
        seed=study.params.seed,
        channels=channels,
        ring=ring if channels[:ring] == recorded[:ring] else 0,
        rest=settings.rest,
        is_envelope=settings.signal == "envelope",
        movement_names=settings.movement_names,
        ignore_labels=settings.captures.ignore_labels if settings.captures else [],
        signal=filtered["emg"].values[covered],
        starts=np.searchsorted(covered, starts),
        labels=np.unique(kept.labels, return_inverse=True)[1],
        groups=training_groups(kept),
    )


def _protocol(study: Study, choices: Choices) -> tuple[Protocol, int]:
    """The windows and the split to train with, and the step between live decisions."""
    own = {n: p for n, p in study.protocols.items() if p.splits.subjects == "own"}
    if choices.protocol is None:
        default = Protocol(dataset=study.name, windows=study.default_windows)
        protocol = next((each for each in own.values() if each.windows.step), default)
    elif choices.protocol in own:
        protocol = own[choices.protocol]
    else:
        raise MyobenchError(
            f"--protocol: {study.name} has no protocol '{choices.protocol}' that trains on one "
            f"subject. {suggest(choices.protocol, own)}"
        )
    for flag, value, least in (("--window", choices.window, 4), ("--step", choices.step, 1)):
        if value is not None and not least <= value < 2**30:
            raise MyobenchError(f"{flag} is {value}. Give a number of samples, {least} or more.")
    step = choices.step or protocol.windows.step
    windows = Windows(
        length=choices.window or protocol.windows.length,
        step=None if choices.centred else step,
        skip=0 if choices.centred else protocol.windows.skip,
    )
    return protocol.model_copy(update={"windows": windows}), step or study.samples(DEFAULT_STEP_MS)


def _channels(given: str | None, recorded: list[str]) -> list[str]:
    """Those named, in the data set's order. A name may itself hold a + or a comma."""
    if given is None:
        return recorded
    names = "|".join(map(re.escape, sorted(recorded, key=len, reverse=True)))
    chosen = re.findall(rf"\s*({names}|[^+,]+?)\s*(?:[+,]|$)", given) or [given]
    for name in (name for name in chosen if name not in recorded):
        raise MyobenchError(f"--channels: there is no channel '{name}'. {suggest(name, recorded)}")
    return [name for name in recorded if name in chosen]


def _sides(
    rows: WindowTable, splits: Splits, hold_out: str | None, seed: int
) -> tuple[WindowTable, WindowTable | None]:
    if hold_out is None:
        return rows, None
    if hold_out:
        held = _listed(rows, hold_out)
        train, test = rows.take(~held), rows.take(held)
    else:
        split = make_splits(rows, splits, seed)[0]
        train, test = rows.take(split.train), rows.take(split.test)
    check_sides(train, test)
    return train, test


def _listed(rows: WindowTable, listed: str) -> np.ndarray:
    """The rows of these sessions, where there are several, or else of these repetitions."""
    by_session = len(set(rows.session)) > 1
    units = rows.session if by_session else rows.repetition.astype(str)
    known, names = list(dict.fromkeys(units.tolist())), []
    for word in map(str.strip, listed.split(",")):
        span = None if word in known else re.fullmatch(r"(\d{1,4})-(\d{1,4})", word)
        names += [str(n) for n in range(int(span[1]), int(span[2]) + 1)] if span else [word]
    for name in (name for name in names or [listed] if name not in known):
        noun = "session" if by_session else "repetition"
        raise MyobenchError(
            f"--hold-out: there is no {noun} '{name}'. Choose from: {', '.join(known)}."
        )
    if set(known) <= set(names):
        raise MyobenchError(f"--hold-out {listed} leaves nothing to train on. List fewer.")
    return np.isin(units, names)


def _in_words(rows: WindowTable) -> str:
    runs: list[list[int]] = []
    for number in np.unique(rows.repetition).tolist():
        if runs and runs[-1][-1] == number - 1:
            runs[-1][1:] = [number]
        else:
            runs.append([number])
    listed = ",".join("-".join(map(str, run)) for run in runs)
    sessions = ", ".join(dict.fromkeys(rows.session.tolist()))
    return f"repetitions {listed} of session {sessions}"


def _postprocess(study: Study, recipe: str, classes: list[str]) -> Postprocess:
    given = study.recipe(recipe).postprocess
    settings: dict[str, Any] = {"reject_below": given.reject_below, "vote": given.vote}
    if given.automaton:
        transitions = study.dataset.transitions
        automaton = make_automaton(given.automaton, transitions, classes)
        named = transitions.transients if transitions else {}
        settings["automaton"] = Automaton(
            allowed=automaton.allowed.astype(int).tolist(),
            transients={name: named[name] for name in automaton.transient_names},
            **given.automaton.model_dump(),
        )
    return Postprocess(**settings)


def _example(raw: xr.Dataset, train: WindowTable, extra: int) -> np.ndarray:
    """From the middle of a training repetition of each class, a window and `extra` samples."""
    stretches = []
    for code in np.unique(train.labels):
        first = train.recording[train.labels == code][0]
        offsets = train.offset[train.recording == first]
        start, length = int(raw["start"][first]), int(raw["length"][first])
        offset = int(offsets[len(offsets) // 2])
        stretch = raw["emg"].values[start + offset : start + length][: train.length + extra]
        stretches.append(stretch[np.isfinite(stretch).all(axis=1)])
    return np.concatenate(stretches).astype(np.float32)
