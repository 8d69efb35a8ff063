"""Trying a study's own steps on a little noise, so that a wrong option stops it before any job."""

import logging
from collections.abc import Iterator
from contextlib import suppress

from myobench.config.recipes import Recipe, Step
from myobench.errors import MyobenchError, UnsupportedError
from myobench.parameters.loading import built_in, validate
from myobench.parameters.params import Params
from myobench.paths import PARAMS

ROWS, CHANNELS = 48, 2
SLOW = ("cnn",)


def rehearse(params: Params) -> None:
    """Built-in steps are passed over, since trying any imports the scientific packages."""
    rate = max(dataset.rate for dataset in params.datasets.values())
    length = max(max(dataset.windows.lengths) for dataset in params.datasets.values())
    logging.disable(logging.WARNING)  # noise never converges
    try:
        for key, recipe in _own_recipes(params):
            try:
                with suppress(UnsupportedError):
                    _try(recipe, rate, max(length, round(rate)))
            except MyobenchError as error:
                raise MyobenchError(f"{PARAMS}: {key}: {error}") from None
    finally:
        logging.disable(logging.NOTSET)


def _own_recipes(params: Params) -> Iterator[tuple[str, Recipe]]:
    usual = validate({"datasets": built_in()["datasets"]})
    for name, recipe in params.recipes.items():
        if recipe != usual.recipes.get(name):
            yield f"recipes.{name}", recipe
    plain = usual.recipes["thesis_scaled"]
    for experiment, settings in params.experiments:
        for key, role in (("classifiers", "classifier"), ("selectors", "selection")):
            steps, known = (
                getattr(s, key, {}) for s in (settings, getattr(usual.experiments, experiment))
            )
            for name, step in steps.items():
                if isinstance(step, Step) and step != known.get(name):
                    yield f"experiments.{experiment}.{key}.{name}", plain.but(**{role: step})


def _try(recipe: Recipe, rate: float, length: int) -> None:
    """A user's own code is loaded and given its options, but runs only in a job."""
    import numpy as np

    from myobench.evaluation.training import tuning_grid
    from myobench.features.catalogue import FEATURES, expand
    from myobench.features.extraction import extract
    from myobench.models.pipeline import Context, build_pipeline, fit_pipeline

    noise = np.random.default_rng(0).normal(size=(ROWS * length, CHANNELS))
    specs = [spec for spec in expand(recipe.features) if spec.name in FEATURES]
    entries = [{"name": spec.name, **spec.options} for spec in specs] or [{"name": "MAV"}]
    features = extract(noise, np.arange(ROWS) * length, length, rate, entries)
    pipeline = build_pipeline(recipe, Context(features.columns, CHANNELS, rate, 0))
    tuning_grid(recipe, pipeline)
    ours = all(path.startswith(("myobench.", "sklearn.")) for path in recipe.estimator_paths())
    if ours and recipe.predictor.name not in SLOW:
        labels, groups = np.arange(ROWS) % 2, np.arange(ROWS) // 12
        truth = labels[:, None] * 1.0 if recipe.regressor else labels
        fit_pipeline(pipeline, features.values, truth, groups=groups, subjects=0 * groups)
