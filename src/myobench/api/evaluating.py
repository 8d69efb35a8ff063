"""The leaderboard and the channel sweep, for recipes and data in memory."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from myobench.api.data import Data, check_data, with_channels
from myobench.api.progress import warn
from myobench.api.protocols import changed_study, samples
from myobench.api.recipes import Bound, bind
from myobench.api.results import Result
from myobench.api.running import run_parts
from myobench.errors import MyobenchError, UnsupportedError, in_python_terms
from myobench.evaluation.runs import Omission, Run
from myobench.evaluation.training import check_target
from myobench.experiments import channels as channel_sweep
from myobench.experiments.common.design import Design, Part, Study, varied
from myobench.experiments.common.recipe_comparison import Contest, contest_design
from myobench.experiments.repetitions import curve_design
from myobench.models.checks import check_count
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
        `{"subjects": "others"}` for a new user. `by` may name a factor, a grouping of the
        subjects, or `"time"`. No split shuffles windows.
    channels
        The names of those to use; by default all.
    n_jobs
        The number of cores to use, or -1 for all; by default one. It changes no figure.

    Returns
    -------
    Result
        Its `table` has the columns of `leaderboard.csv`, with accuracies in percent. If a recipe
        has `postprocess`, the columns that end in `_postprocessed` give its scores after that.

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
        bound = _bound(data, recipes, *settings.recipes)
        study = changed_study(bound.params, data.name, protocol, window_ms, step_ms, splits)
        recipes = list(dict.fromkeys(bound.names.values()))
        design = contest_design(study, Contest(recipes=recipes, max_splits=settings.max_splits))
        design = replace(design, parts=[_in_detail(study, part) for part in design.parts])
        return _result(with_channels(data, channels), bound, "leaderboard", design, n_jobs)


def learning_curve(
    data: Data,
    recipe: Any = None,
    *,
    repetitions: Sequence[int] | None = None,
    protocol: str | None = None,
    window_ms: float | None = None,
    step_ms: float | None = None,
    splits: Mapping[str, Any] | None = None,
    channels: str | Sequence[str] | None = None,
    n_jobs: int | None = None,
) -> Result:
    """Train on the first one, two, three... training repetitions, and score the same test rows.

    Parameters
    ----------
    data
        What `load` or `from_arrays` returns.
    recipe
        A recipe's name or a `Recipe`; by default `recommended`, or `recommended_regression`.
    repetitions
        The numbers of training repetitions to try. By default they run from 1 to 20, as far as
        the training part reaches.
    protocol, window_ms, step_ms, splits, channels, n_jobs
        As in `evaluate`. Only the first split is used.

    Returns
    -------
    Result
        Its `table` has the columns of `repetitions.csv`, and its `plot()` draws the curve.

    Examples
    --------
    >>> import myobench, numpy as np
    >>> gains = np.array([[3, 1], [1, 3]] * 4)[:, None]
    >>> signals = gains * np.random.default_rng(0).normal(size=(8, 1000, 2))
    >>> data = myobench.from_arrays(signals, rate=1000, movement=["fist", "open"] * 4)
    >>> myobench.learning_curve(data, "hudgins_lda").table["repetitions"].tolist()
    [1, 2]
    """
    check_data(data)
    with in_python_terms():
        settings = data._params.experiments.repetitions
        counts = settings.counts if repetitions is None else list(dict.fromkeys(repetitions))
        for count in counts or [None]:
            check_count("repetitions", count)
        bound = _bound(data, None if recipe is None else [recipe], settings.recipe)
        study = changed_study(bound.params, data.name, protocol, window_ms, step_ms, splits)
        design = curve_design(study, next(iter(bound.names.values())), counts)
        return _result(with_channels(data, channels), bound, "repetitions", design, n_jobs)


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
        default = data._params.datasets[data.name].recipe
        bound = _bound(data, None if recipe is None else [recipe], default)
        data, study = with_channels(data, channels), Study(bound.params, data.name)
        changes: dict[str, Any] = {"recipe": next(iter(bound.names.values()))}
        if window_ms is not None:
            listed: Any = [window_ms] if isinstance(window_ms, Real | str) else window_ms
            lengths = dict.fromkeys(samples(study, "window_ms", each) for each in listed)
            changes["windows"] = study.dataset.windows.model_copy(update={"lengths": [*lengths]})
        datasets = {data.name: study.dataset.model_copy(update=changes)}
        study = Study(bound.params.model_copy(update={"datasets": datasets}), data.name)
        return _result(data, bound, "channels", channel_sweep.design(study), n_jobs)


def _bound(data: Data, recipes: Any, *defaults: str) -> Bound:
    """The caller's recipes, which must suit the data's target, or else defaults that do."""
    study = Study(data._params, data.name)
    bound = bind(data, study.suited(*defaults) if recipes is None else recipes)
    for label, name in bound.names.items():
        try:
            check_target(bound.params.recipes[name], study.target_kind)
        except UnsupportedError as error:
            raise MyobenchError(f"'{label}': {error}", kind=error.kind, option="recipes") from None
    return bound


def _in_detail(study: Study, part: Part) -> Part:
    """The job also keeps probabilities, and the scores after post-processing."""
    arms = [varied(a, {}, recipe=a.recipe.reading(study.dataset.inputs)) for a in part.arms]
    recipe = arms[0].recipe
    return replace(
        part,
        arms=arms,
        runner="myobench.evaluation.detailed:compare_in_detail",
        options=study.dataset.model_dump(include={"rest", "transitions"}),
        signals=(recipe.filters,) if recipe.postprocess.guard else (),
    )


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
    if not ran:
        raise MyobenchError("no subject has as many training repetitions. Give fewer.")
    for run in (each for each in outcomes if isinstance(each, Run)):
        if reason := run.details.get("not_postprocessed"):
            warn(f"'{run.condition['recipe']}' has no score after post-processing: {reason}")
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
