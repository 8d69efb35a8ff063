"""Do the thesis's conclusions hold on these recordings? It has no runs of its own."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from myobench.errors import UnsupportedError
from myobench.evaluation.inference import FEWEST_SUBJECTS, PairedTest, paired_test
from myobench.experiments.common import printed
from myobench.experiments.common.sweep import best_of, sweep_frame
from myobench.experiments.common.table import (
    BLANK,
    INTERVAL,
    NOT_APPLICABLE,
    Panel,
    Results,
    Table,
    Titled,
    number,
    over_trials,
    span,
    wide,
)

HOLDS, FAILS, UNTOLD = "holds", "does not hold", "cannot be told"
MARGIN = 2  # points that may be lost where the claim is that something can be spared
THESIS_MUSCLES = 4
NOTE = (
    "Points are the mean difference in accuracy between two conditions, paired over subjects. A "
    "claim that one thing beats another holds if the whole interval lies above 0, and does not "
    "hold if it lies below 0. A claim that something can be spared is judged in the same way, "
    f"against -{MARGIN} points. Several rivals must all be beaten, and the strongest is "
    f"shown. Nothing can be told from fewer than {FEWEST_SUBJECTS} subjects, or from simulated "
    "ones. The intervals are not corrected for the number of claims."
)
UNTRIED = "With fewer than four muscles, the claim that one of four can be spared is untried."


@dataclass(frozen=True)
class Claim:
    name: str
    statement: str
    evidence: str  # as printed, in percent
    margin: float = 0


def _against(first: float, second: float) -> str:
    return f"{first:g} against {second:g}"


_ALL, _THREE = printed.CHANNELS["TA+GM+BF+VL"], printed.CHANNELS["GM+BF+VL"]
_KEPT, _KERNELS = printed.SELECTION, printed.KERNELS
MUSCLE = Claim(
    "spare_muscle", "One of four muscles can be spared", _against(_THREE[0], _ALL[0]), MARGIN
)
WINDOW = Claim("longer_window", "A longer window adds accuracy", _against(_ALL[-1], _ALL[0]))
RELIEF = Claim("relief", "Relief beats SBMLR", _against(_KEPT["relief"], _KEPT["sbmlr"]))
MAV = Claim("drop_mav", "MAV can be dropped", _against(_KEPT["without_mav"], _KEPT["all"]), MARGIN)
VARIANCE = Claim("variance", "98 % of the variance is enough", "stated, with no table", MARGIN)
LINEAR = Claim("linear", "The linear kernel is best", _against(_KERNELS["linear"], _KERNELS["rbf"]))
OVER_MLP = Claim("svm_over_mlp", "The SVM beats the MLP", "its hypothesis, with no table")
OVER_LDA = Claim("svm_over_lda", "The SVM beats LDA", "its hypothesis, with no table")

# The claim, the experiment and its column, the choice that is claimed, and its rivals.
CHOICES = [
    (RELIEF, "selection", "selector", "relief", ["sbmlr"]),
    (MAV, "selection", "selector", "without_mav", ["all"]),
    (VARIANCE, "pca", "variance", "0.98", ["none"]),
    (LINEAR, "kernels", "kernel", "linear", ["poly", "rbf", "sigmoid"]),
    (OVER_MLP, "classifiers", "classifier", "SVM", ["MLP"]),
    (OVER_LDA, "classifiers", "classifier", "SVM", ["LDA"]),
]
Trial = tuple[Claim, str, pd.DataFrame]  # the recipe; subjects by choice, the claimed one first


def _of_the_sweep(results: Results) -> Iterator[Trial]:
    frame, total = sweep_frame(results), len(results.channels)
    recipe, shortest, longest = (
        frame["recipe"].iloc[0],
        frame["window"].min(),
        frame["window"].max(),
    )
    everything = wide(frame[frame["electrodes"] == total], "window")
    fewer = frame[(frame["electrodes"] == total - 1) & (frame["window"] == shortest)]
    if len(fewer := fewer.dropna(subset="validation")) and shortest in everything:
        best = best_of(fewer, "validation").set_index("subject")["accuracy"]
        yield (
            MUSCLE,
            recipe,
            pd.DataFrame({f"{total - 1} of {total}": best, "all": everything[shortest]}),
        )
    if shortest < longest and {shortest, longest} <= set(everything):
        grid = everything[[longest, shortest]]
        yield WINDOW, recipe, grid.rename(columns=lambda n: f"{results.milliseconds(n):.0f} ms")


def _trials(results: Results) -> Iterator[Trial]:
    if results.runs.get("channels"):
        yield from _of_the_sweep(results)
    for claim, experiment, key, first, rivals in CHOICES:
        if experiment in ("selection", "kernels") and results.runs.get("scaling"):
            experiment = "scaling"
        if not results.runs.get(experiment) or key not in (frame := results.frame(experiment)):
            continue
        for recipe, own in frame.dropna(subset=key).groupby("recipe", sort=False):
            grid = wide(over_trials(own, key), key)
            if first in grid and (present := [name for name in rivals if name in grid]):
                yield claim, str(recipe), grid[[first, *present]]


def verdict(tests: list[PairedTest], margin: float) -> str:
    if min(test.subjects for test in tests) < FEWEST_SUBJECTS:
        return UNTOLD
    if all(test.low > -margin for test in tests):
        return HOLDS
    return FAILS if any(test.high < -margin for test in tests) else UNTOLD


def table(results: Results) -> Table:
    """Each claim that the runs can try, with its verdict."""
    if results.metric != "accuracy":
        raise UnsupportedError("the thesis's claims are about classes", kind=NOT_APPLICABLE)
    records, rows, notes = [], [], [NOTE, printed.OTHER_SUBJECTS_NOTE]
    for claim, recipe, whole in _trials(results):
        if (grid := whole.dropna()).empty:
            continue
        first, *rivals = grid.columns
        tests = {rival: paired_test(grid[first], grid[rival]) for rival in rivals}
        rival, test = min(tests.items(), key=lambda pair: pair[1].difference)
        said = UNTOLD if results.simulated else verdict([*tests.values()], claim.margin)
        if claim is MUSCLE and len(results.channels) < THESIS_MUSCLES:
            said = UNTOLD
            notes.append(UNTRIED)
        ours = f"{first} {grid[first].mean():.1f} against {rival} {grid[rival].mean():.1f}"
        records.append(
            {"claim": claim.name, "statement": claim.statement, "printed": claim.evidence}
            | {"recipe": recipe, "ours": ours, "subjects": test.subjects}
            | {"difference": test.difference, "low": test.low, "high": test.high, "verdict": said}
        )
        figures = number(test.difference), span(test.low, test.high)
        if UNTRIED in notes and claim is MUSCLE:
            figures = BLANK, BLANK
        rows.append([claim.statement, claim.evidence, recipe, said, ours, *figures])
    if not records:
        raise UnsupportedError("none of the thesis's comparisons was run")
    header = ["Claim", "Printed (%)", "Recipe", "Verdict", "Ours (%)", "Points", INTERVAL]
    return Table(pd.DataFrame(records), [Panel("The thesis's claims", header, rows, 5)], notes)


READS = ("channels", "selection", "pca", "kernels", "classifiers", "scaling")
TABLES = {"claims": Titled("The thesis's conclusions, tried", table, reads=READS)}
