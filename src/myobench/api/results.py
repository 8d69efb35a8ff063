"""What an evaluation gives: a table, the predictions, paired tests and a figure."""

from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd
import xarray as xr

from myobench.api.predictions import (
    by_condition,
    choose_runs,
    confusion_counts,
    movement_scores,
    predictions_of,
    tuned_values,
)
from myobench.errors import MyobenchError, UnsupportedError
from myobench.evaluation.runs import Run
from myobench.experiments.common.recipe_comparison import POSTPROCESSED
from myobench.experiments.common.regression_scores import output_frame
from myobench.experiments.common.table import Panel
from myobench.report.caveats import data_caveats
from myobench.report.publish import Publisher

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """What `evaluate`, `sweep_channels` and `learning_curve` return. It prints its means.

    Attributes
    ----------
    table
        A `pandas.DataFrame` with a row for each subject and condition, in percent.
    predictions
        An `xarray.Dataset` along `decision`, one for each test window of each split. It has the
        `truth` and what was `predicted`: names of movements, or values along `output`. Each
        decision is labelled with the table's conditions, `trial` (the split), `subject`,
        `session`, `repetition`, `capture`, `time` (the window's end, in seconds), `phase`, the
        factors and `window` (counted within the subject). `probabilities` (decision, movement)
        is there if a classifier gives them, and is NaN for the decisions of one that does not.
    tuned
        A `pandas.DataFrame` of the values that tuning chose, for each subject and split.
    notes
        The recipes and protocols in words, and the caveats.

    Examples
    --------
    >>> import myobench, numpy as np
    >>> gains = np.array([[3, 1], [1, 3]] * 4)[:, None]
    >>> signals = gains * np.random.default_rng(0).normal(size=(8, 1000, 2))
    >>> data = myobench.from_arrays(signals, rate=1000, movement=["fist", "open"] * 4)
    >>> result = myobench.evaluate(data, ["hudgins_lda", "recommended"])
    >>> result.predictions.sizes["decision"], result.compare()["verdict"].tolist()
    (128, ['too few subjects'])
    """

    def __init__(self, publisher: Publisher, experiment: str) -> None:
        self._publisher, self._experiment = publisher, experiment
        self._table = publisher.build(experiment)
        self._results = publisher.results([experiment])
        self.table: pd.DataFrame = self._table.tidy.reset_index(drop=True)
        runs = self._results.runs[experiment]
        caveats = data_caveats(publisher.audit, {run.subject for run in runs})
        self.notes = list(dict.fromkeys([*self._table.notes, *(each.message for each in caveats)]))

    @property
    def _runs(self) -> list[Run]:
        runs = self._results.runs[self._experiment]
        return [run for run in runs if run.condition.get("stage") != "validation"]

    @cached_property
    def predictions(self) -> xr.Dataset:
        source = self._publisher.audit["source"]
        return predictions_of(self._runs, self._results.movements).assign_attrs(source=source)

    @cached_property
    def tuned(self) -> pd.DataFrame:
        return tuned_values(self._runs)

    def confusion(self, recipe: str | None = None, **chosen: Any) -> pd.DataFrame:
        """The counts of test windows, with true movements down and predicted ones across.

        They are summed over subjects and splits. `recipe`, `subject` or any other condition of
        `table` chooses among the runs. If several conditions are left, their matrices lie one
        below the other, and the index names each.
        """
        return confusion_counts(self._chosen(recipe, chosen), self._results.movements)

    def plot_confusion(self, recipe: str | None = None, **chosen: Any) -> "Figure":
        """The figure of `confusion`. Of several conditions, it shows the last and names it."""
        from myobench.api.figures import draw_confusion

        *_, (condition, runs) = by_condition(self._chosen(recipe, chosen))
        counts = confusion_counts(runs, self._results.movements)
        return draw_confusion(counts, ", ".join(map(str, condition)), self._publisher.simulated)

    def by_movement(self, recipe: str | None = None, **chosen: Any) -> pd.DataFrame:
        """Each movement's `recall`, `precision` and `f1` in percent, and its test `windows`.

        There is a row for each condition, subject and movement, over all of the subject's splits.
        """
        return movement_scores(self._chosen(recipe, chosen), self._results.movements)

    def by_output(self, recipe: str | None = None, **chosen: Any) -> pd.DataFrame:
        """The scores of each output of a continuous target, for each condition and subject."""
        if not (runs := self._chosen(recipe, chosen))[0].continuous:
            raise MyobenchError("these results are of movements. Use by_movement().")
        return output_frame(runs)

    def _chosen(self, recipe: str | None, chosen: dict[str, Any]) -> list[Run]:
        return choose_runs(self._runs, chosen if recipe is None else {"recipe": recipe, **chosen})

    def compare(self) -> pd.DataFrame:
        """Paired tests over subjects, as `comparisons.csv`; `difference` is in points."""
        try:
            return self._publisher.build("comparisons").tidy
        except UnsupportedError as error:
            raise MyobenchError(f"{error}. Evaluate two or more recipes together.") from None

    def plot(self) -> "Figure":
        """The report's figure of this table. A notebook shows it, and its `savefig` stores it."""
        from myobench.api.figures import draw

        return draw(self._publisher, self._experiment)

    def _panels(self) -> list[Panel]:
        """Those with the means; `table` has each subject."""
        first, *others = self._table.panels
        return [first, *(panel for panel in others if panel.caption == POSTPROCESSED)]

    def __repr__(self) -> str:
        parts = [self._publisher.title(self._experiment)]
        for panel in self._panels():
            parts += [panel.caption, _frame(panel).to_string(index=False)]
        return "\n".join([*parts, "", *self.notes])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{escape(self._publisher.title(self._experiment))}</b></p>"]
        for panel in self._panels():
            parts += [
                f"<p>{escape(panel.caption)}</p>",
                _frame(panel).to_html(index=False, border=0),
            ]
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return "".join([*parts, f'<ul style="font-size: small">{notes}</ul>'])


def _frame(panel: Panel) -> pd.DataFrame:
    return pd.DataFrame(panel.rows, columns=panel.header)
