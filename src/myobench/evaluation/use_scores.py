"""What a wearer gets from a stream of decisions: the scores of the use protocols."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from myobench.decisions.codes import REJECTED
from myobench.evaluation.control import detection_delays
from myobench.evaluation.targets import NO_CLASS, Classes

COMMAND = 3  # equal decisions in a row that make a command, or that detect a change


@dataclass(frozen=True, eq=False)
class Decisions:
    """Decisions in time order. A rejection counts as rest, and shares are in percent.

    Parameters
    ----------
    truth : (window,) the class of each window's last sample, or `NO_CLASS` if it has no label.
    decided : (window,) class codes, or `REJECTED`.
    stretches : the number of windows in each unbroken stretch.
    rest : the code of rest, if a class is rest.
    step_ms : the time between two decisions.
    overlap_ms : how much longer a window is than a step.
    """

    truth: np.ndarray
    decided: np.ndarray
    stretches: Sequence[int]
    rest: int | None
    step_ms: float
    overlap_ms: float = 0

    def meant(self) -> dict[str, float]:
        """`kept`: the share of the windows of a movement that get that movement."""
        own = (self.truth != NO_CLASS) & (self.truth != self._still)
        return {"kept": _percent((self._commands == self.truth)[own])}

    def untrained(self) -> dict[str, float]:
        """`moving`, on cuts that should move nothing. Commands there would only count the cuts."""
        return {"moving": _percent(self._commands != self._still)}

    def idle(self, among: np.ndarray | None = None) -> dict[str, float]:
        """`moving` and `false_per_minute`, where these windows (or all) should move nothing.

        A command belongs to the window in which it begins, so a late release is not a false one.
        """
        among = np.ones(len(self.truth), bool) if among is None else among
        moves = self._commands != self._still
        firsts = np.flatnonzero(self._changes | self._openings)
        lengths = np.diff(firsts, append=len(moves))
        false = np.count_nonzero((moves & among)[firsts] & (lengths >= COMMAND))
        # The minutes are those of the signal, which begins before a stretch's first decision.
        duration = among.sum() * self.step_ms + (among & self._openings).sum() * self.overlap_ms
        return {"moving": _percent(moves[among]), "false_per_minute": _rate(false, duration)}

    def whole(self) -> dict[str, float]:
        """Every score of labelled continuous captures. Those about rest need a class for it."""
        known = self.truth != NO_CLASS
        delays = self._delays()
        found = delays[~np.isnan(delays)]
        scores = {
            "balanced_accuracy": Classes(()).score(
                self.truth[known], self._commands[known], "balanced_accuracy"
            ),
            "changes_per_minute": _rate(self._changes.sum(), len(known) * self.step_ms),
            "delay_ms": (float(np.median(found)) + 1) * self.step_ms if found.size else np.nan,
            "missed": _percent(np.isnan(delays)),
        }
        if self.rest is None:
            return scores
        return self.meant() | self.idle(self.truth == self.rest) | scores

    @property
    def _still(self) -> int:
        return REJECTED if self.rest is None else self.rest

    @cached_property
    def _commands(self) -> np.ndarray:
        return np.where(self.decided == REJECTED, self._still, self.decided)

    @cached_property
    def _openings(self) -> np.ndarray:
        return np.isin(np.arange(len(self.truth)), np.cumsum([0, *self.stretches]))

    @cached_property
    def _changes(self) -> np.ndarray:
        return (self._commands != np.roll(self._commands, 1)) & ~self._openings

    def _delays(self) -> np.ndarray:
        """For each change to a label, the decisions before it is detected, or NaN if never."""
        cuts, delays = np.cumsum(self.stretches)[:-1], []
        for truth, commands in zip(
            np.split(self.truth, cuts), np.split(self._commands, cuts), strict=True
        ):
            new = truth[1:][np.diff(truth) != 0]
            delays.append(detection_delays(truth, commands, COMMAND)[new != NO_CLASS])
        return np.concatenate(delays)


def _percent(flags: np.ndarray) -> float:
    return 100 * float(flags.mean()) if flags.size else np.nan


def _rate(count: int | np.integer, milliseconds: float) -> float:
    return float(60_000 * count / milliseconds) if milliseconds else np.nan
