"""Memory: the means of some features over spans of earlier windows."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from myobench.config.extraction import Memory
from myobench.errors import UnsupportedError
from myobench.features.extraction import Column

EARLIER = "earlier "  # begins the feature name of a remembered column
SENSOR = "sensor "  # begins that of a column that comes from another kind of channel


class RowMemory:
    """Appends to each row of a stream the means of `columns` over earlier rows.

    `spans` count windows: (2, 5) gives the mean of the last two rows, and then that of the three
    before them. The added columns run by span, and within a span as `columns` do. A stream's first
    row stands in for the rows before it.
    """

    def __init__(self, columns: Sequence[int], spans: Sequence[int]) -> None:
        self.columns, self.spans = list(columns), list(spans)
        self.reset()

    def reset(self) -> None:
        """Forget earlier rows, as at the start of a capture or after missing samples."""
        self._recent: np.ndarray | None = None

    def push(self, rows: np.ndarray) -> np.ndarray:
        """The next (window, column) rows, with their memory."""
        if not len(rows):
            return np.empty((0, rows.shape[1] + len(self.columns) * len(self.spans)))
        depth, own = self.spans[-1], rows[:, self.columns]
        if self._recent is None:
            self._recent = np.repeat(own[:1], depth, axis=0)
        history = np.vstack([self._recent, own])
        self._recent = history[-depth:].copy()
        means = [
            sum(history[depth - back : len(history) - back] for back in range(near + 1, far + 1))
            / (far - near)
            for near, far in pairwise([0, *self.spans])
        ]
        return np.hstack([rows, *means])

    def described(self, columns: Sequence[Column]) -> tuple[Column, ...]:
        """`columns`, followed by those that `push` adds."""
        added = [
            Column(EARLIER + each.feature, f"{each.part} -{span}".strip(), each.channel)
            for span in self.spans
            for each in (columns[position] for position in self.columns)
        ]
        return (*columns, *added)


def row_memory(
    settings: Memory, columns: Sequence[Column], step: int | None, rate: float
) -> RowMemory:
    """A recipe's memory for these columns, and for windows that are `step` samples apart."""
    if step is None:
        raise UnsupportedError("a recipe with memory needs sliding windows; give them a step")
    names = [column.feature.removeprefix(SENSOR).partition("(")[0] for column in columns]
    remembered = [position for position, name in enumerate(names) if name in settings.features]
    spans = {max(1, round(span * rate / 1000 / step)) for span in settings.spans_ms}
    return RowMemory(remembered, sorted(spans))
