"""How each score that can lead an answer is named, bounded and written."""

from dataclasses import dataclass
from math import inf, isnan


@dataclass(frozen=True)
class Measure:
    """A score for which more is better."""

    name: str
    unit: str = "%"
    point: float = 1  # a hundredth of a perfect score; margins are given in these
    least: float = 0
    digits: int = 2  # in tables; sentences have one fewer

    @property
    def heading(self) -> str:
        """The name with its unit, as over a column."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def label(self) -> str:
        """The heading, to begin a line with."""
        return self.heading[0].upper() + self.heading[1:]

    def clipped(self, low: float, high: float) -> tuple[float, float]:
        """An interval, within the values that the score can take."""
        return (low, high) if isnan(low) else (max(low, self.least), min(high, 100 * self.point))

    def bare(self, value: float) -> str:
        """A score as a sentence has it, without its unit."""
        return f"{round(value, self.digits - 1) + 0.0:.{self.digits - 1}f}"

    def say(self, value: float) -> str:
        """A score with its unit: 97.5% or 0.86."""
        return self.bare(value) + self.unit

    def gap(self, difference: float) -> str:
        """The size of a difference between two scores: 2.5 points or 0.03."""
        return self.bare(abs(difference)) + (" points" if self.unit else "")

    def amount(self, points: float) -> str:
        """A margin that is set in points: 2 points or 0.02."""
        return f"{points:g} points" if self.unit else f"{points * self.point:g}"


MEASURES = {
    "accuracy": Measure("accuracy"),
    "balanced_accuracy": Measure("balanced accuracy"),
    "r2": Measure("R²", unit="", point=0.01, least=-inf, digits=3),
}
