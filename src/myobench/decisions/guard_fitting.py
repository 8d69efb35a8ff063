"""Fitting a guard: its distances on all training rows, and its limits on held-out ones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg

from myobench.config import recipes
from myobench.decisions.codes import REJECTED
from myobench.decisions.guard import Guard, ages_since, open_windows, running_averages
from myobench.errors import UnsupportedError
from myobench.features.extraction import Column

LEVEL_FEATURES = ("LOGLEVEL", "ENVELOPE", "MAV")  # the first that a recipe has gives the levels
MOST_LEVELS = 32
SEPARATING_AXES = 16
SHRINKAGE = 0.5  # of the correlations between all inputs, towards none
AXIS_SHRINKAGE = 0.1  # the same between the axes, which are few
OWN_SHARE = 0.5  # of a class's own covariance, beside that of all classes
LEAST_SPREAD = 0.1  # of an input's whole spread: no input outweighs the rest without bound
SMOOTHING = 0.2
HOLD = 1.2
BACKGROUND_AT = 0.35  # of the way from a class to the background, a window counts as background
BACKGROUND_QUANTILE = 0.99  # unless more of the class's held-out windows than this would
MOST_FOLDS = 4
MOST_ROWS = 6000


def level_columns(columns: Sequence[Column]) -> list[int]:
    """The positions of the columns that hold each electrode's amplitude."""
    for name in LEVEL_FEATURES:
        if found := [index for index, column in enumerate(columns) if column.feature == name]:
            return found
    return []


@dataclass(frozen=True, eq=False)
class GuardTraining:
    """The rows that a guard learns from. It needs no classifier, so it works after any.

    Parameters
    ----------
    rows : (window, input) the classifier's inputs, in time order.
    labels : (window,) class codes below `classes`.
    groups : (window,) equal within a repetition. Repetitions are held out whole.
    classes : how many classes there are. One without rows is always rejected.
    rest : the code of rest, if there is one.
    levels : the inputs that hold amplitudes, as `level_columns` gives them.
    background : (window, input) rows in which nothing should move.
    """

    rows: np.ndarray
    labels: np.ndarray
    groups: np.ndarray
    classes: int
    rest: int | None = None
    levels: Sequence[int] = ()
    background: np.ndarray | None = None

    def guard(self, settings: recipes.Guard) -> Guard:
        """The guard that rejects the share `settings.lose` of held-out windows of movements.

        Further settings cost little, since only the limit is searched again.
        """
        guard, averages, ages = self._calibrated
        guard = replace(guard, wait=settings.wait)
        counted = ages > settings.wait
        if not counted.any():
            raise UnsupportedError(
                f"the guard waits {settings.wait} windows, and no training repetition has more"
            )
        distances = np.linalg.norm(averages[:, :-1], axis=1)
        low, high = 0.0, float(distances.max()) * 1.001 + 1e-9
        for _ in range(30):
            middle = (low + high) / 2
            opened = open_windows(np.maximum(distances / middle, averages[:, -1]), ages, guard)
            if 1 - opened[counted].mean() > settings.lose:
                low = middle
            else:
                high = middle
        return replace(guard, limit=high)

    @cached_property
    def _calibrated(self) -> tuple[Guard, np.ndarray, np.ndarray]:
        """The guard without its limit, and the averaged deviations and ages of held-out rows."""
        guard = self._fitted(np.ones(len(self.rows), bool))
        parts = [self._held_out(held) for held in self._folds() if not held.all()]
        if not sum(len(labels) for labels, _, _ in parts):
            raise UnsupportedError(
                "the guard sets its limits on held-out windows, so it needs two training "
                "repetitions of a movement, or sliding windows"
            )
        labels, averages, ages = map(np.concatenate, zip(*parts, strict=True))

        # Classes differ in how well they repeat. Each is judged halfway by its own habit.
        distances = np.linalg.norm(averages[:, :-1], axis=1)
        spreads, bounds = np.ones(self.classes), np.full(self.classes, BACKGROUND_AT)
        for code in np.unique(labels):
            own = labels == code
            spreads[code] = np.sqrt(np.median(distances[own]) / (np.median(distances) or 1)) or 1
            bounds[code] = max(bounds[code], np.quantile(averages[own, -1], BACKGROUND_QUANTILE))
        averages[:, :-1] /= spreads[labels, None]
        averages[:, -1] /= bounds[labels]
        bounds = bounds[: len(guard.background)]
        guard = replace(
            guard,
            whitening=guard.whitening / spreads[:, None, None],
            background=guard.background / bounds[:, None],
            background_offsets=guard.background_offsets / bounds,
        )
        return guard, averages, ages

    @cached_property
    def _onsets(self) -> np.ndarray:
        changes = (np.diff(self.labels) != 0) | (np.diff(self.groups) != 0)
        return np.concatenate([[True], changes])

    def _folds(self) -> Iterator[np.ndarray]:
        """Masks that hold out a share of each class's repetitions, or half of its only one."""
        fold = np.zeros(len(self.rows), int)
        for code in np.unique(self.labels):
            own = np.flatnonzero(self.labels == code)
            names, numbers = np.unique(self.groups[own], return_inverse=True)
            if len(names) > 1:
                fold[own] = numbers * min(MOST_FOLDS, len(names)) // len(names)
            else:
                fold[own] = 2 * np.arange(len(own)) // len(own)
        return (fold == number for number in np.unique(fold))

    def _held_out(self, held: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Labels, averaged deviations and ages of held-out movements, by the other rows' guard."""
        guard = self._fitted(~held)
        judged = held & (self.labels != guard.rest)
        # A window that lies nearer to another class is lost to the classifier, whatever the guard
        # does. One fumbled repetition would otherwise widen the limit for all.
        judged[judged] = _nearest(guard, self.rows[judged]) == self.labels[judged]
        ages = ages_since(self._onsets | ~np.roll(judged, 1))[judged]
        deviations = guard.deviations(self.labels[judged], self.rows[judged])
        # A new repetition's variance about the mean of n others grows as 1 + 1 / n, and the final
        # guard has more repetitions than this one.
        for code in np.unique(self.labels[judged]):
            own = self.labels == code
            final, present = (len(np.unique(self.groups[rows])) for rows in (own, own & ~held))
            deviations[self.labels[judged] == code, :-1] *= np.sqrt(
                (1 + 1 / final) / (1 + 1 / present)
            )
        return self.labels[judged], running_averages(deviations, ages, SMOOTHING), ages

    def _fitted(self, chosen: np.ndarray) -> Guard:
        positions = np.flatnonzero(chosen)
        share = max(2, MOST_ROWS // self.classes)
        members = {
            int(code): _evenly(positions[self.labels[positions] == code], share)
            for code in np.unique(self.labels[positions])
        }
        mean, varies = _mean_and_variation(self.rows[np.concatenate(list(members.values()))])
        centred = {code: (self.rows[own] - mean) * varies for code, own in members.items()}
        projection = _projection(list(centred.values()), self.levels)
        points = {code: own @ projection.T for code, own in centred.items()}
        pooled = _covariance(_residuals(list(points.values())))

        # A class without rows lies far from everything.
        centres = np.full((self.classes, len(projection)), 1e9)
        whitening = np.tile(np.eye(len(projection)), (self.classes, 1, 1))
        for code, own in points.items():
            centres[code] = own.mean(axis=0)
            mixed = OWN_SHARE * _covariance(own - centres[code]) + (1 - OWN_SHARE) * pooled
            whitening[code] = linalg.cholesky(linalg.inv(_shrunk(mixed, AXIS_SHRINKAGE)))

        count = self.classes if self.background is not None and len(self.background) else 0
        weights, offsets = np.zeros((count, len(mean))), np.zeros(count)
        if self.background is not None and count:
            others = (_evenly(self.background, MOST_ROWS) - mean) * varies
            spread = _covariance(others - others.mean(axis=0))
            for code in set(centred) - {self.rest}:
                weights[code], offsets[code] = _towards(centred[code], others.mean(axis=0), spread)
        rest = REJECTED if self.rest is None else self.rest
        return Guard(
            mean, projection, centres, whitening, weights, offsets, 1.0, HOLD, SMOOTHING, 0, rest
        )


def _mean_and_variation(rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each input's mean, and whether it varies beyond rounding, which would pass for signal."""
    rows = rows.astype(np.float64, copy=False)
    mean = rows.mean(axis=0)
    return mean, rows.std(axis=0) > 1e-6 * np.abs(mean)


def _projection(members: list[np.ndarray], levels: Sequence[int]) -> np.ndarray:
    """(axis, input) the directions that vary most beside their spread within classes, and levels.

    In all of several hundred inputs, the noise of each would drown the few that tell.
    """
    rows, residuals = np.vstack(members), _residuals(members)
    whole = rows.std(axis=0)
    spread = np.maximum(residuals.std(axis=0), LEAST_SPREAD * whole)
    weights = np.divide(1, spread, out=np.zeros(len(whole)), where=whole > 0)
    rows *= weights
    residuals *= weights
    within = (1 - SHRINKAGE) * _covariance(residuals) + SHRINKAGE * np.eye(len(whole))
    first = max(0, len(whole) - SEPARATING_AXES)
    _, axes = linalg.eigh(_covariance(rows), within, subset_by_index=(first, len(whole) - 1))
    # On many electrodes, neighbouring levels are added, so that the guard stays small.
    runs = np.array_split(list(levels), min(MOST_LEVELS, len(levels))) if len(levels) else []
    sums = [np.isin(np.arange(len(whole)), run) for run in runs]
    return np.vstack([axes.T, *sums]) * weights


def _nearest(guard: Guard, rows: np.ndarray) -> np.ndarray:
    """The class under whose spread each row is likeliest."""
    points = (rows - guard.mean) @ guard.projection.T
    costs = [
        np.square((points - centre) @ own.T).sum(axis=1) / 2 - np.log(own.diagonal()).sum()
        for centre, own in zip(guard.centres, guard.whitening, strict=True)
    ]
    return np.argmin(costs, axis=0)


def _towards(own: np.ndarray, centre: np.ndarray, spread: np.ndarray) -> tuple[np.ndarray, float]:
    """The linear discriminant that is 0 at a class's mean and 1 at the background's."""
    mean = own.mean(axis=0)
    shared = _shrunk((_covariance(own - mean) + spread) / 2, AXIS_SHRINKAGE)
    weights = linalg.cho_solve(linalg.cho_factor(shared), centre - mean)
    weights /= weights @ (centre - mean) or 1
    return weights, -float(weights @ mean)


def _residuals(members: list[np.ndarray]) -> np.ndarray:
    return np.vstack([own - own.mean(axis=0) for own in members])


def _covariance(centred: np.ndarray) -> np.ndarray:
    return centred.T @ centred / len(centred)


def _shrunk(covariance: np.ndarray, share: float) -> np.ndarray:
    """With weaker correlations. What never varies gets a variance, so that an inverse exists."""
    variances = covariance.diagonal()
    return (1 - share) * covariance + np.diag(np.where(variances > 0, share * variances, 1))


def _evenly(values: np.ndarray, most: int) -> np.ndarray:
    return values[:: -(-len(values) // most)]
