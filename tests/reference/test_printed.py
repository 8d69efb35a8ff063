import pandas as pd

from myobench.experiments.common import printed


def test_printed_figures_are_those_of_the_thesis(shared):
    ours = {
        (name, str(window), "mean"): accuracy
        for name, row in printed.CHANNELS.items()
        for window, accuracy in zip(printed.CHANNEL_WINDOWS, row, strict=True)
    }
    ours |= {(name, "", "mean"): a for name, a in (printed.SELECTION | printed.KERNELS).items()}
    for name, row in printed.VALIDATION.items():
        for subject, accuracy in zip(printed.VALIDATION_SUBJECTS, row, strict=True):
            ours[name.removeprefix("printed_"), "", subject] = accuracy
    theirs = pd.read_csv(shared / "reference/thesis_printed.csv", dtype=str, keep_default_na=False)
    assert ours == {
        (r.condition, r.window, r.subject): float(r.accuracy) for r in theirs.itertuples()
    }
