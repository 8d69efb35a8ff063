"""Training one recipe on one subject or several, into a model that can be saved."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr
from pydantic import ValidationError

from myobench.config.common import require
from myobench.config.datasets import ring_size
from myobench.config.protocols import Protocol, Windows
from myobench.config.recipes import Recipe
from myobench.decisions.transitions import make_automaton
from myobench.errors import MyobenchError, flag, suggest
from myobench.evaluation.training import check_target, train_recipe
from myobench.evaluation.window_table import WindowTable
from myobench.experiments.common.design import DEFAULT_STEP_MS, Study
from myobench.features.memory import EARLIER, row_memory
from myobench.features.sensors import sensor_names
from myobench.parameters.params import Params
from myobench.readers.content import Capture
from myobench.readers.options import FrameLayout
from myobench.saved.background import background_windows
from myobench.saved.chain_parts import Automaton, Postprocess
from myobench.saved.fitting import CHECKED_ROWS, fitted_model
from myobench.saved.freezing import check_savable
from myobench.saved.input_parts import Filter, Memory, Sensors, Signal
from myobench.saved.model import Model, Origin, Training
from myobench.saved.parts import OWN_CODE, feature_entries
from myobench.saved.subjects import Subject
from myobench.saved.training_signal import background_rows, kept_signal
from myobench.saved.training_windows import TrainingWindows, in_words, training_windows
from myobench.signal.filter_design import design
from myobench.version import __version__

EXAMPLE_LEVELS = 6  # of a continuous target, each of which gives the test vectors a stretch


@dataclass(frozen=True)
class Choices:
    """What a row of a table fixes besides the recipe. Lengths are in samples."""

    protocol: str | None = None
    channels: str | None = None  # joined by +
    window: int | None = None
    step: int | None = None
    centred: bool = False
    hold_out: str | None = None  # repetitions or sessions; "" means the protocol's first split
    inputs: str | None = None  # kinds of channel, joined by commas, in place of the recipe's
    dead_band: float | None = None  # in place of the recipe's


@dataclass(frozen=True, eq=False)
class Trained:
    model: Model
    test: WindowTable | None


def check_request(
    params: Params,
    dataset: str,
    recipe: str,
    choices: Choices,
    savable: bool = True,
    background: bool = False,
) -> None:
    """Refuse all that can be refused before a capture is read."""
    require(dataset, params.datasets, "the data set")
    require(recipe, params.recipes, flag("recipe"))
    study = Study(params, dataset)
    steps = _recipe(study, recipe, choices)
    check_target(steps, study.target_kind)
    if savable:
        check_savable(steps, f"recipes.{recipe}")
    if background and not steps.postprocess.guard:
        raise MyobenchError(
            f"{flag('background')} teaches the guard, and the recipe {recipe} has none. Use the "
            "recipe guarded, or give a classifier's recipe `postprocess: {guard: true}`.",
            kind="no_guard",
            option="background",
        )
    params.chain(dataset, steps.filters)
    _protocol(study, steps, choices)


def train_model(
    params: Params,
    subject: Subject | Sequence[Subject],
    name: str,
    choices: Choices,
    savable: bool = True,
    background: Mapping[str, Capture] | None = None,
) -> Trained:
    """Fit the recipe `name`. The windows of several subjects are pooled.

    `background` holds captures in which nothing should move, besides those of the data set.
    """
    subjects = [subject] if isinstance(subject, Subject) else list(subject)
    study = Study(params, subjects[0].dataset)
    check_request(params, study.name, name, choices, savable, bool(background))
    recipe, settings = _recipe(study, name, choices), study.dataset
    chain = params.chain(study.name, recipe.filters)
    protocol, step = _protocol(study, recipe, choices)
    recorded = _recorded(subjects)
    channels = _channels(choices.channels, recorded)
    subjects = [replace(s, recordings=s.recordings.sel(channel=channels)) for s in subjects]
    filters = chain, settings.mains
    windows = training_windows(subjects, recipe, protocol, filters, choices.hold_out, params.seed)
    train, names = windows.train, ", ".join(each.name for each in subjects)
    if not train.target.varies(train.truth):
        problem = "no target that varies" if recipe.regressor else "fewer than two movements"
        raise MyobenchError(
            f"the training windows of {names} hold {problem}.", kind="nothing_to_train_on"
        )

    sensors = _sensors(subjects[0].recordings, recipe, settings.rate)
    others = sensors.channels if sensors else []
    units = subjects[0].recordings["emg"].attrs["units"]
    aliases = dict.fromkeys(tuple(each) for own in subjects for each in own.aliases)
    parts: dict[str, Any] = dict(  # noqa: C408 (they are arguments)
        classes=list(train.classes),
        signal=Signal(
            rate=settings.rate,
            units="" if units == "arbitrary" else units,
            channels=[*(channels if recipe.reads_emg else ()), *others],
            recorded=[*recorded, *others],
            aliases=[[*each, *others] for each in aliases],
            frame=settings.captures.read.frame if settings.captures else FrameLayout(),
        ),
        window=train.length,
        step=step,
        features=feature_entries(recipe.features) if recipe.reads_emg else [],
        sensors=sensors,
        memory=_memory(recipe, train, step),
        postprocess=_postprocess(study, recipe, list(train.classes)),
        filter=Filter(
            subtract_first_sample=chain.subtract_first_sample,
            sections=design(chain, settings.rate, settings.mains),
        ),
        # A guard or a memory needs several windows before its test vectors show anything.
        example=_example(
            windows, 8 * step if _needs_order(recipe) else min(2 * step, train.length)
        ),
    )
    unfitted = Model.model_construct(**parts)
    still = None
    if recipe.postprocess.guard:
        still = background_windows(unfitted, subjects, background or {})
    parts["origin"] = Origin(
        myobench=__version__,
        dataset=study.name,
        simulated=settings.simulate is not None,
        subject=names,
        recipe=name,
        trained_on=in_words(train),
        windows=len(train.thinned(recipe.max_train_rows)),
        deadline_ms=params.deadline_ms,
        background_windows=None if still is None else len(still.starts),
    )
    ring = ring_size(settings.ring, len(recorded))
    parts["training"] = Training(
        recipe=recipe.model_dump(exclude_defaults=True),
        seed=params.seed,
        channels=parts["signal"].channels,
        ring=ring if parts["signal"].channels[:ring] == recorded[:ring] else 0,
        rest=settings.rest,
        is_envelope=settings.signal == "envelope",
        movement_names=settings.movement_names,
        ignore_labels=settings.captures.ignore_labels if settings.captures else [],
        **kept_signal(windows.filtered, train, _needs_order(recipe), still),
    )
    pipeline = train_recipe(recipe, train, params.seed)
    model = fitted_model(recipe, pipeline, train, parts, savable, background_rows(unfitted, still))
    return Trained(model if windows.test is None else _tested(model, windows.test), windows.test)


def untrained_warnings(model: Model, subjects: Sequence[Subject]) -> list[str]:
    """A warning if the subjects have movements that the model does not know."""
    recorded = [name for each in subjects for name in each.recordings["movement"].values.tolist()]
    unknown = [name for name in dict.fromkeys(recorded) if name not in model.classes]
    if model.targets or not unknown:
        return []
    return [f"no training window holds {', '.join(unknown)}, so it is never decided"]


def _recipe(study: Study, name: str, choices: Choices) -> Recipe:
    """With the kinds of channel that it will read, and with what the choices change."""
    recipe = study.recipe(name).reading(study.dataset.source.inputs)
    changes: dict[str, dict[str, Any]] = {}
    if choices.inputs is not None:
        changes["inputs"] = {"inputs": choices.inputs.replace(",", " ").split()}
    if choices.dead_band is not None:
        steps = recipe.postprocess.model_dump() | {"dead_band": choices.dead_band or None}
        changes["dead_band"] = {"postprocess": steps}
    for option, change in changes.items():
        try:
            recipe = recipe.but(**change)
        except ValidationError as error:
            problem = error.errors()[0]["msg"].removeprefix("Value error, ")
            raise MyobenchError(f"{flag(option)}: {problem}.", option=option) from None
    return recipe


def _runs_through(recipe: Recipe) -> bool:
    """Whether it learns from whole captures, at the step at which it will run."""
    return bool(recipe.regressor or recipe.memory or recipe.postprocess.filter)


def _needs_order(recipe: Recipe) -> bool:
    return _runs_through(recipe) or bool(recipe.postprocess.guard or recipe.other_kinds)


def _protocol(study: Study, recipe: Recipe, choices: Choices) -> tuple[Protocol, int]:
    """The windows and the split to train with, and the step between live decisions."""
    own = {n: p for n, p in study.protocols.items() if p.splits.subjects == "own"}
    if choices.protocol is None:
        default = Protocol(dataset=study.name, windows=study.default_windows)
        protocol = next((each for each in own.values() if each.windows.step), default)
    elif choices.protocol in own:
        protocol = own[choices.protocol]
    else:
        raise MyobenchError(
            f"{flag('protocol')}: {study.name} has no protocol '{choices.protocol}' that trains on "
            f"one subject. {suggest(choices.protocol, own)}",
            kind="unknown_name",
            option="protocol",
        )
    for option, value, least in (("window_ms", choices.window, 4), ("step_ms", choices.step, 1)):
        if value is not None and not least <= value < 2**30:
            raise MyobenchError(
                f"{flag(option)} is {value}. Give a number of samples, {least} or more.",
                kind="out_of_range",
                option=option,
            )
    length, step = choices.window or protocol.windows.length, choices.step or protocol.windows.step
    live_step = step or study.samples(DEFAULT_STEP_MS)
    if choices.centred and _runs_through(recipe):
        raise MyobenchError(
            "a regressor, a memory and a probability filter learn from sliding windows. Leave out "
            f"{flag('centred')}.",
            kind="needs_sliding_windows",
            option="centred",
        )
    if choices.centred:
        windows = Windows(length=length)
    elif _runs_through(recipe):
        windows = Windows(length=length, step=live_step, through="captures")
    else:
        windows = protocol.windows.model_copy(update={"length": length, "step": step})
    return protocol.model_copy(update={"windows": windows}), live_step


def _recorded(subjects: Sequence[Subject]) -> list[str]:
    """The channels, which pooled subjects must share, in one unit."""
    found = {
        f"{', '.join(emg['channel'].values)} (in {emg.attrs['units']})": each.name
        for each in subjects
        for emg in [each.recordings["emg"]]
    }
    if len(found) > 1:
        listed = "; ".join(f"{name} has {channels}" for channels, name in found.items())
        raise MyobenchError(
            f"these subjects cannot be pooled: {listed}. Name the data set's channels in "
            "params.yaml, or train on fewer subjects.",
            kind="other_channels",
            option="subject",
        )
    return subjects[0].recordings["channel"].values.tolist()


def _channels(given: str | None, recorded: list[str]) -> list[str]:
    """Those named, in the data set's order. A name may itself hold a + or a comma."""
    if given is None:
        return recorded
    names = "|".join(map(re.escape, sorted(recorded, key=len, reverse=True)))
    chosen = re.findall(rf"\s*({names}|[^+,]+?)\s*(?:[+,]|$)", given) or [given]
    for name in (name for name in chosen if name not in recorded):
        raise MyobenchError(
            f"{flag('channels')}: there is no channel '{name}'. {suggest(name, recorded)}",
            kind="unknown_name",
            option="channels",
        )
    return [name for name in recorded if name in chosen]


def _sensors(recordings: xr.Dataset, recipe: Recipe, rate: float) -> Sensors | None:
    if not recipe.other_kinds:
        return None
    own = recordings.sel(other_channel=sensor_names(recordings, recipe.other_kinds))
    fields = {
        "channels": own["other_channel"].values.tolist(),
        "kinds": own["other_kind"].values.tolist(),
        "units": own["other_unit"].values.tolist(),
        "filter": Filter(
            subtract_first_sample=False, sections=design(recipe.sensors.chain, rate, 0)
        ),
        "features": feature_entries(recipe.sensors.features),
    }
    return Sensors.model_validate(fields, context=OWN_CODE)  # `check_savable` has judged them


def _memory(recipe: Recipe, train: WindowTable, step: int) -> Memory | None:
    if recipe.memory is None:
        return None
    present = [column for column in train.columns if not column.feature.startswith(EARLIER)]
    memory = row_memory(recipe.memory, present, step, train.rate)
    return Memory(columns=np.array(memory.columns, int), spans=memory.spans)


def _postprocess(study: Study, recipe: Recipe, classes: list[str]) -> Postprocess:
    """The steps that learn nothing."""
    given = recipe.postprocess
    settings = given.model_dump(include={"reject_below", "vote", "smoothing", "dead_band"})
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


def _example(windows: TrainingWindows, extra: int) -> np.ndarray:
    """Raw stretches of a window and `extra` samples, for each class or at levels of the target."""
    train, stretches = windows.train, []
    if train.classes:
        recording = train.groups("subject", "capture", "recording", "movement")
        steady = train["phase"] == "steady"
        chosen = []
        for own in (train.labels == code for code in range(len(train.classes))):
            first = np.flatnonzero(own & steady if (own & steady).any() else own)[0]
            rows = np.flatnonzero(recording == recording[first])
            chosen.append(rows[len(rows) // 2])
    else:
        order = np.argsort(train.truth[:, 0], kind="stable")
        chosen = list(order[np.linspace(0, len(order) - 1, EXAMPLE_LEVELS).astype(int)])
    for start, offset, span in train.frame.iloc[chosen][["start", "offset", "span"]].to_numpy():
        length = min(train.length + extra, span - offset)
        stretch = windows.raw[start : start + length]
        stretches.append(stretch[np.isfinite(stretch).all(axis=1)])
    return np.concatenate(stretches).astype(np.float32)


def _tested(model: Model, test: WindowTable) -> Model:
    """With the score on held-out windows in its origin, before any post-processing."""
    answer = model.regress if model.targets else model.classify
    batches = np.array_split(test.values, -(-len(test) // CHECKED_ROWS))
    score = test.target.score(test.truth, np.concatenate(list(map(answer, batches))))
    scored: dict[str, Any] = {"held_out": in_words(test), "test_windows": len(test)}
    scored["r2" if model.targets else "accuracy"] = round(score, 4) if np.isfinite(score) else None
    return model.model_copy(update={"origin": model.origin.model_copy(update=scored)})
