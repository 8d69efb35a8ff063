"""The window table of a `Data`, as labelled xarray arrays."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from myobench.api.data import Data
from myobench.api.protocols import changed_study
from myobench.api.recipes import Recipe, bind
from myobench.config.arms import Arm
from myobench.datasets.ragged import select_subject
from myobench.errors import MyobenchError, in_python_terms
from myobench.evaluation.targets import Continuous
from myobench.evaluation.window_table import WindowTable, join, window_table
from myobench.experiments.common.design import Study
from myobench.features.catalogue import FEATURES, GROUPS
from myobench.models.checks import check_choice
from myobench.plugins import is_import_path, lending
from myobench.signal.filtering import filter_dataset
from myobench.signal.windows import BOOKKEEPING

AS_RECORDED = {"subtract_first_sample": False}


def window_coordinates(frame: pd.DataFrame, dimension: str) -> dict[str, Any]:
    """The columns of the frame that describe a window to a reader."""
    shown = frame.drop(columns=[*BOOKKEEPING, "window"], errors="ignore")
    return {str(name): (dimension, np.asarray(column)) for name, column in shown.items()}


@contextmanager
def tables_of(
    data: Data,
    recipe: Any,
    protocol: str | None,
    window_ms: float | None,
    step_ms: float | None,
    through: str | None,
    *,
    splits: Mapping[str, Any] | None = None,
) -> Iterator[tuple[Arm, dict[str, WindowTable]]]:
    """The arm that these arguments stand for, and each subject's table."""
    with in_python_terms():
        bound = bind(data, [recipe])
        study = changed_study(bound.params, data.name, protocol, window_ms, step_ms, splits)
        arm = study.protocol_arm(next(iter(study.protocols)), next(iter(bound.names.values())))
        if through is not None:
            check_choice("through", through, ("repetitions", "captures"))
        windows = arm.windows.model_copy(update={"through": through or arm.windows.through})
        own = arm.recipe.reading(study.dataset.inputs)
        chain, tables = study.params.chain(data.name, own.filters), {}
        with lending(bound.objects):
            for subject in data.subjects:
                raw = select_subject(data.recordings, subject)
                table = window_table(filter_dataset(raw, chain, study.dataset.mains), windows, own)
                tables[subject] = table if table.classes else table.with_truth()
        if not any(tables.values()):
            raise MyobenchError(
                f"no repetition holds a window of {windows.length} samples. Give a shorter "
                "window_ms=."
            )
        yield arm.model_copy(update={"windows": windows}), tables


def plain_recipe(features: Any, **more: Any) -> Recipe:
    """One that computes these features. Its classifier is never fitted."""
    return Recipe(features=features, classifier="lda", **more)


def labelled_windows(data: Data, filters: Any, *placing: Any) -> xr.DataArray:
    """See `Data.windows`. `placing` are the arguments of `tables_of` that follow the recipe."""
    chain = AS_RECORDED if filters is None else filters
    with tables_of(data, plain_recipe("RAW", filters=chain, inputs=["emg"]), *placing) as found:
        table = join(list(found[1].values()))
    values = table.values.reshape(len(table), len(table.channels), table.length)
    coords = _coordinates(table) | {"channel": list(table.channels)}
    attrs = {"sampling_rate": table.rate, "units": data.recordings["emg"].attrs["units"]}
    return xr.DataArray(values, coords, ("window", "channel", "sample"), "emg", attrs)


def labelled_features(data: Data, recipe: Any, *placing: Any) -> xr.DataArray:
    """See `Data.features`. `placing` are the arguments of `tables_of` that follow the recipe."""
    if recipe is None:
        recipe = Study(data._params, data.name).suited("recommended")[0]
    elif not isinstance(recipe, Recipe) and not _names_a_recipe(data, recipe):
        recipe = plain_recipe(recipe)
    with tables_of(data, recipe, *placing) as found:
        table = join(list(found[1].values()))
    columns = pd.DataFrame(table.columns)
    columns["channel"] = [
        "all" if each.channel is None else table.channels[each.channel] for each in table.columns
    ]
    names = [" ".join(filter(None, words)) for words in columns.itertuples(index=False)]
    coords: dict[str, Any] = {
        str(name): ("column", np.array(own, str)) for name, own in columns.items()
    }
    coords = _coordinates(table) | coords | {"column": names}
    attrs = {"sampling_rate": table.rate, "window_length": table.length}
    return xr.DataArray(table.values, coords, ("window", "column"), "features", attrs)


def _names_a_recipe(data: Data, given: Any) -> bool:
    """A name that is neither counts as a recipe's, whose error then suggests the nearest."""
    if not isinstance(given, str):
        return False
    is_feature = given in FEATURES or given in GROUPS or is_import_path(given)
    return given in data._params.recipes or not is_feature


def _coordinates(table: WindowTable) -> dict[str, Any]:
    coords = window_coordinates(table.frame, "window")
    if isinstance(table.target, Continuous):
        target = table.target
        for name, unit, values in zip(target.names, target.units, table.truth.T, strict=True):
            coords[f"target_{name}" if name in coords else name] = "window", values, {"units": unit}
    return coords
