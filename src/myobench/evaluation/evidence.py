"""What a score shows. The unit is the recording, since its windows overlap and move together."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from math import exp, isnan, lgamma, nan, sqrt
from statistics import fmean

import numpy as np
from scipy.special import stdtrit

from myobench.evaluation.inference import CONFIDENCE, FEWEST_SUBJECTS, interval
from myobench.evaluation.measures import MEASURES
from myobench.evaluation.runs import Run
from myobench.evaluation.statistics import Array, chance, score
from myobench.evaluation.time_shift import time_shift

ADVICE, UNCONFIRMED = "advice", "unconfirmed"
NO_SIGNAL, TOO_LITTLE_DATA = "no_signal", "too_little_data"
# Few recordings cannot reach the strict level, so a score halfway to 100 % needs only the other.
ALPHA, STRICT_ALPHA, PERMUTATIONS = 0.02, 0.003, 2000
LEAST_LEAD = 5  # points over chance
STRETCHES = 8  # of a run with a continuous target; they stand in for its recordings


@dataclass(frozen=True)
class Evidence:
    verdict: str
    score: float
    interval: tuple[float, float]  # NaN if there is none
    interval_over: str  # "subjects", "repetitions" or "stretches"
    units: int
    chance: float
    shifted: float | None = None  # the score against a continuous target shifted in time


def by_subject(runs: Iterable[Run]) -> dict[str, list[Run]]:
    """Each subject's runs, in order of appearance."""
    subjects = defaultdict(list)
    for run in runs:
        subjects[run.subject].append(run)
    return dict(subjects)


def subject_scores(runs: Iterable[Run], metric: str) -> dict[str, float]:
    """Each subject's mean over its splits. R² is undefined for a flat target, which is left out."""
    scores = {name: [score(r, metric) for r in own] for name, own in by_subject(runs).items()}
    known = {name: [each for each in own if not isnan(each)] for name, own in scores.items()}
    return {name: fmean(own) for name, own in known.items() if own}


def mean_score(runs: Iterable[Run], metric: str) -> float:
    """The mean over splits, and then over subjects."""
    return fmean(subject_scores(runs, metric).values() or [nan])


def weigh(runs: Sequence[Run], metric: str) -> Evidence:
    """The score of one design, its interval and its verdict, from a run a subject and split."""
    if runs[0].continuous:
        return _weigh_continuous(runs)
    subjects, scores = by_subject(runs), list(subject_scores(runs, metric).values())
    level = float(np.mean([chance(own[0], metric) for own in subjects.values()]))
    mean, firsts = float(np.mean(scores)), [_tested_once(own) for own in subjects.values()]
    if len(scores) > 1:
        bounds, over, units = interval(scores), "subjects", len(scores)
    else:
        right, weights = _right(firsts[0]), _weights(firsts[0], metric)
        half = _half_width(right, weights, (1 + CONFIDENCE) / 2)
        bounds, over, units = (mean - half, mean + half), "repetitions", len(right)
    low, high = bounds if isnan(bounds[0]) else (max(bounds[0], 0), min(bounds[1], 100))

    if _least_p(firsts) > ALPHA:
        verdict = TOO_LITTLE_DATA
    elif mean < level + LEAST_LEAD or (len(scores) >= FEWEST_SUBJECTS and low <= level):
        verdict = NO_SIGNAL
    else:
        alpha = ALPHA if mean > (level + 100) / 2 else STRICT_ALPHA
        verdict = ADVICE if _permutation_p(firsts) <= alpha else NO_SIGNAL
    return Evidence(verdict, mean, (low, high), over, units, level)


def _weigh_continuous(runs: Sequence[Run]) -> Evidence:
    scores, shifted = list(subject_scores(runs, "r2").values()), time_shift(runs)
    if not scores:
        return Evidence(TOO_LITTLE_DATA, nan, (nan, nan), "subjects", 0, nan)
    chances = [[run.chance("r2") for run in own] for own in by_subject(runs).values()]
    level = fmean(np.nanmean(own) for own in chances if not np.isnan(own).all())
    mean, over = fmean(scores), "subjects"
    if len(scores) == 1:
        scores, over = np.concatenate([_stretch_scores(run) for run in runs]).tolist(), "stretches"
    low, high = np.array(interval(scores)) - fmean(scores) + mean
    # The training mean scores below 0 if the target drifts, and beating that shows nothing.
    leads = mean >= max(level, 0) + LEAST_LEAD * MEASURES["r2"].point
    verdict = ADVICE if leads and shifted.passed else NO_SIGNAL
    return Evidence(
        TOO_LITTLE_DATA if isnan(shifted.p) else verdict,
        *(mean, MEASURES["r2"].clipped(low, high), over, len(scores), level),
        None if isnan(shifted.p) else shifted.score,
    )


def _stretch_scores(run: Run) -> Array:
    """R² in consecutive stretches of the run, each against the whole run's variance."""
    varying = np.ptp(run.truth, axis=0) > 0
    if len(run.truth) < STRETCHES or not varying.any():
        return np.empty(0)
    truth, predicted = run.truth[:, varying], run.predicted[:, varying]
    errors = np.mean((predicted - truth) ** 2 / truth.var(axis=0), axis=1)
    return np.array([1 - part.mean() for part in np.array_split(errors, STRETCHES)])


def _tested_once(runs: Sequence[Run]) -> Run:
    """One subject's splits as one run, with each recording as the first split decided it."""
    first, parts, sizes = runs[0], [], []
    seen: set[int] = set()
    for run in runs:
        if run.frame is None or run.classes != first.classes or len(runs) == 1:
            return first
        names = run.frame["recording"].to_numpy()[_starts(run)]
        new = ~np.isin(names, list(seen))
        kept = np.repeat(new, _sizes(run))
        parts.append((run.truth[kept], run.predicted[kept]))
        seen.update(names.tolist())
        sizes += _sizes(run)[new].tolist()
    truth, predicted = map(np.concatenate, zip(*parts, strict=True))
    return replace(first, truth=truth, predicted=predicted, recordings=sizes)


def loss_at_most(
    runs: Sequence[Run], reference: Sequence[Run], metric: str, confidence: float
) -> float:
    """A one-sided bound on the points that `runs` lose to `reference`, subject for subject."""
    own = {run.subject: run for run in runs}
    pairs = [(run, own[run.subject]) for run in reference if run.subject in own]
    lost = float(np.mean([score(better, metric) - score(run, metric) for better, run in pairs]))
    if metric == "r2":
        parts = [(_stretch_scores(better), _stretch_scores(run)) for better, run in pairs]
        gaps = np.concatenate([[], *(a - b for a, b in parts if len(a) == len(b))])
        if len(gaps) < 2:
            return nan
        return lost + float(stdtrit(len(gaps) - 1, confidence) * gaps.std(ddof=1) / sqrt(len(gaps)))
    # A recording too short for one of the windows leaves a subject without partners.
    pairs = [(a, b) for a, b in pairs if np.array_equal(_labels(a), _labels(b))]
    if not pairs:
        return nan
    losses = np.concatenate([_right(better) - _right(run) for better, run in pairs])
    weights = np.concatenate([_weights(better, metric) for better, _ in pairs]) / len(pairs)
    return lost + _half_width(losses, weights, confidence)


def _half_width(values: Array, weights: Array, quantile: float) -> float:
    """Student's, for a weighted mean.

    A few faultless recordings do not show that none ever fails, so the spread counts one more
    recording that is half wrong.
    """
    if len(values) < 2:
        return nan
    count = 1 / np.sum(weights**2)
    squares = count * weights @ (values - weights @ values) ** 2 + 50**2
    return float(stdtrit(max(count - 1, 1), quantile) * sqrt(squares) / count)


def _starts(run: Run) -> np.ndarray:
    """Of the recordings. Where a stored run does not list them, of each stretch of one class."""
    if len(run.recordings):
        return np.cumsum([0, *run.recordings[:-1]])
    return np.flatnonzero(np.diff(run.truth, prepend=-1))


def _labels(run: Run) -> np.ndarray:
    return run.truth[_starts(run)]


def _sizes(run: Run) -> np.ndarray:
    return np.diff([*_starts(run), len(run.truth)])


def _right(run: Run) -> Array:
    return 100 * np.add.reduceat((run.truth == run.predicted) * 1.0, _starts(run)) / _sizes(run)


def _weights(run: Run, metric: str) -> Array:
    """Each recording's share in the metric."""
    weights = _sizes(run) / (1 if metric == "accuracy" else np.bincount(run.truth)[_labels(run)])
    return weights / weights.sum()


def _least_p(runs: Sequence[Run]) -> float:
    """That of a faultless score: one over the ways to share the labels among the recordings."""
    counts = [np.bincount(_labels(run)) for run in runs]
    return exp(-sum(lgamma(own.sum() + 1) - sum(lgamma(n + 1) for n in own) for own in counts))


def _permutation_p(runs: Sequence[Run]) -> float:
    """How often shuffling the labels among each subject's recordings does as well."""
    random, totals = np.random.default_rng(0), np.zeros(PERMUTATIONS + 1)
    for run in runs:
        labels, decided = _labels(run), run.predicted[:, None] == np.arange(len(run.classes))
        shares = np.add.reduceat(decided * 1.0, _starts(run)) / _sizes(run)[:, None]
        counts = np.bincount(labels)
        drawn = np.vstack([labels, random.permuted(np.tile(labels, (PERMUTATIONS, 1)), axis=1)])
        recalls = shares[np.arange(len(labels)), drawn] / counts[drawn]
        totals += recalls.sum(axis=1) / np.count_nonzero(counts)
    return float(np.mean(totals >= totals[0] - 1e-9))
