"""What an evaluation gives: a table, the predictions, paired tests and a figure."""

from functools import cached_property
from html import escape
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
import xarray as xr

from myobench.errors import MyobenchError, UnsupportedError
from myobench.experiments.common.table import Panel
from myobench.report.caveats import data_caveats
from myobench.report.publish import Publisher

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Result:
    """What `evaluate` and `sweep_channels` return. Printed, it shows means and their caveats.

    Attributes
    ----------
    table
        A `pandas.DataFrame` with a row for each subject and condition, in percent.
    predictions
        An `xarray.Dataset` along `decision`, one for each test window of each split: the names
        of the `truth` and the `predicted` movement, with `subject`, `trial` (the split),
        `window` (counted within the subject) and the table's conditions.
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

    @cached_property
    def predictions(self) -> xr.Dataset:
        runs = self._results.runs[self._experiment]
        runs = [run for run in runs if run.condition.get("stage") != "validation"]
        names = [np.array([*run.classes, ""], object) for run in runs]  # the last for no decision
        variables = {
            key: np.concatenate([own[getattr(r, key)] for r, own in zip(runs, names, strict=True)])
            for key in ("truth", "predicted")
        }
        about = pd.DataFrame({"subject": r.subject, **r.condition, "trial": r.trial} for r in runs)
        about = about.drop(columns="stage", errors="ignore").rename(columns={"window": "length"})
        counts = [len(run.truth) for run in runs]
        coords = {key: np.repeat(about[key].to_numpy(), counts) for key in about}
        coords["window"] = np.concatenate([run.window for run in runs])
        return xr.Dataset(
            {key: ("decision", values) for key, values in variables.items()},
            {key: ("decision", values) for key, values in coords.items()},
            {"source": self._publisher.audit["source"]},
        )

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
        return self._table.panels[:1]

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
