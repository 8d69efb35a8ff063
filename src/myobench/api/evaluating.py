"""The leaderboard and the channel sweep, for recipes and data in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite
from numbers import Real
from typing import Any

from pydantic import ValidationError

from myobench.api.data import Data, check_data, with_channels
from myobench.api.messages import in_python_terms
from myobench.api.progress import warn
from myobench.api.recipes import Bound, bind
from myobench.api.results import Result
from myobench.api.running import run_parts
from myobench.config.protocols import Protocol, Splits
from myobench.errors import MyobenchError, suggest
from myobench.evaluation.runs import Omission, Run
from myobench.experiments import channels as channel_sweep
from myobench.experiments.common.design import Design, Study, varied
from myobench.experiments.common.recipe_comparison import Contest, contest_design
from myobench.parameters.loading import describe_problems
from myobench.report.publish import Publisher


def evaluate(
    data: Data,
    recipes: Any = None,
    *,
    protocol: str | Sequence[str] | None = None,
    window_ms: float | None = None,
    step_ms: float | None = None,
    splits: Mapping[str, Any] | None = None,
    channels: str | Sequence[str] | None = None,
    n_jobs: int | None = None,
) -> Result:
    """Fit recipes on each subject's training repetitions, and score them on the others.

    Parameters
    ----------
    data
        What `load` or `from_arrays` returns.
    recipes
        A recipe's name, a `Recipe`, a list of these, or a mapping from labels to them. By
        default the leaderboard's.
    protocol
        One or more of `data.protocols`; by default all. A lab's own data have `default`:
        250 ms every 50 ms, and the first half of the repetitions, or sessions, trains.
    window_ms, step_ms
        The windows' length and spacing in milliseconds, in place of the protocol's.
    splits
        In place of the protocol's, as in `params.yaml`: `{"kind": "leave_one_out"}`, or
        `{"subjects": "others"}` for a new user. No split shuffles windows.
    channels
        The names of those to use; by default all.
    n_jobs
        The number of cores to use, or -1 for all; by default one. It changes no figure.

    Returns
    -------
    Result
        Its `table` has the columns of `leaderboard.csv`, with accuracies in percent.

    Examples
    --------
    >>> import myobench, numpy as np
    >>> gains = np.array([[3, 1], [1, 3]] * 4)[:, None]
    >>> signals = gains * np.random.default_rng(0).normal(size=(8, 1000, 2))
    >>> data = myobench.from_arrays(signals, rate=1000, movement=["fist", "open"] * 4)
    >>> mine = myobench.Recipe(features=["RMS"], classifier="knn")
    >>> result = myobench.evaluate(data, {"mine": mine, "best": "recommended"})
    >>> result.table[["recipe", "accuracy"]]
      recipe  accuracy
    0   mine     100.0
    1   best     100.0
    """
    check_data(data)
    with in_python_terms():
        settings = data._params.experiments.leaderboard
        bound = bind(data, settings.recipes if recipes is None else recipes)
        study = Study(bound.params, data.name)
        protocols = {
            name: _changed(study, study.protocols[name], window_ms, step_ms, splits)
            for name in _protocol_names(study, protocol)
        }
        study = Study(bound.params.model_copy(update={"protocols": protocols}), data.name)
        recipes = list(dict.fromkeys(bound.names.values()))
        design = contest_design(study, Contest(recipes=recipes, max_splits=settings.max_splits))
        return _result(with_channels(data, channels), bound, "leaderboard", design, n_jobs)


def sweep_channels(
    data: Data,
    recipe: Any = None,
    *,
    window_ms: float | Sequence[float] | None = None,
    channels: str | Sequence[str] | None = None,
    n_jobs: int | None = None,
) -> Result:
    """Score every set of channels at each window; beyond eight channels, search forwards.

    Parameters
    ----------
    data
        What `load` or `from_arrays` returns.
    recipe
        A recipe's name or a `Recipe`; by default the data set's, which is `thesis_scaled`.
    window_ms
        One or more lengths in milliseconds; by default the data set's `windows`.
    channels
        The names of those to choose among; by default all.
    n_jobs
        The number of cores to use, or -1 for all; by default one.

    Returns
    -------
    Result
        Its `table` has the columns of `channels.csv`: `window` in samples, `accuracy` in percent.

    Examples
    --------
    >>> import myobench, numpy as np
    >>> gains = np.array([[3, 1], [1, 1]] * 4)[:, None]
    >>> signals = gains * np.random.default_rng(0).normal(size=(8, 1000, 2))
    >>> data = myobench.from_arrays(signals, rate=1000, movement=["fist", "open"] * 4)
    >>> table = myobench.sweep_channels(data, "hudgins_lda", window_ms=250).table
    >>> table["channels"].tolist(), table["accuracy"].tolist()[0]
    (['ch1', 'ch2', 'ch1+ch2'], 100.0)
    """
    check_data(data)
    with in_python_terms():
        bound = bind(data, [data._params.datasets[data.name].recipe if recipe is None else recipe])
        data, study = with_channels(data, channels), Study(bound.params, data.name)
        changes: dict[str, Any] = {"recipe": next(iter(bound.names.values()))}
        if window_ms is not None:
            listed: Any = [window_ms] if isinstance(window_ms, Real | str) else window_ms
            lengths = dict.fromkeys(samples(study, "window_ms", each) for each in listed)
            changes["windows"] = study.dataset.windows.model_copy(update={"lengths": [*lengths]})
        datasets = {data.name: study.dataset.model_copy(update=changes)}
        study = Study(bound.params.model_copy(update={"datasets": datasets}), data.name)
        return _result(data, bound, "channels", channel_sweep.design(study), n_jobs)


def samples(study: Study, key: str, milliseconds: Any) -> int:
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
    return Protocol.model_validate(content)


def _result(
    data: Data, bound: Bound, experiment: str, design: Design, n_jobs: int | None
) -> Result:
    # The parts come by protocol; within each, the recipes keep the caller's order and labels.
    protocols = dict.fromkeys(part.arms[0].condition.get("protocol") for part in design.parts)
    parts = [
        replace(part, arms=[varied(arm, {"recipe": label}) for arm in part.arms])
        for protocol in protocols
        for label, name in bound.names.items()
        for part in design.parts
        if part.arms[0].condition.get("protocol") == protocol
        and part.arms[0].condition["recipe"] == name
    ]
    outcomes = run_parts(data, bound, parts, n_jobs)
    ran = {each.condition["recipe"] for each in outcomes if isinstance(each, Run)}
    for each in outcomes:
        if isinstance(each, Omission) and (each.stops or each.condition["recipe"] not in ran):
            problem = f"'{each.condition['recipe']}' has no result: {each.reason.rstrip('.')}."
            raise MyobenchError(problem, kind=each.kind, option=each.option)
    params = bound.params
    publisher = Publisher(
        dataset=data.name,
        audit={**data.audit, "channels": data.channels},
        outcomes={experiment: outcomes},
        settings={experiment: getattr(params.experiments, experiment).model_dump()},
        methods={experiment: design.methods},
        left_out={},
        deadline_ms=params.deadline_ms,
        public=params.datasets[data.name].public,
    )
    for caveat in publisher.caveats(experiment):
        warn(caveat)
    return Result(publisher, experiment)
