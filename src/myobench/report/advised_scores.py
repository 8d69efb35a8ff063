"""The advised model's scores in detail: by movement or output, and by subject."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from myobench.evaluation.runs import Run
from myobench.evaluation.statistics import confusion


def output_scores(runs: Sequence[Run]) -> pd.DataFrame:
    """For a continuous target: a row for each run and output, with a column for each metric."""
    return pd.concat(
        pd.DataFrame(
            {"subject": run.subject, "output": target.names}
            | {name: target.by_output(run.truth, run.predicted, name) for name in target.metrics}
        )
        for run in runs
        if (target := run.continuous)
    )


def classes_in(runs: Sequence[Run], order: Sequence[str]) -> list[str]:
    """The classes that the runs know: in the data set's order, and then an experiment's own."""
    met = dict.fromkeys(name for run in runs for name in run.classes)
    return [name for name in dict.fromkeys([*order, *met]) if name in met]


def pooled_confusion(runs: Sequence[Run], classes: Sequence[str]) -> NDArray[np.int64]:
    """Counts of (true, predicted) class over the test windows of all runs."""
    return np.sum([confusion(run, classes) for run in runs], axis=0)
