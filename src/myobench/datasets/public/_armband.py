"""Sets from a Myo armband that keep each repetition in a CSV file without a header."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from myobench.datasets.capture import CutCapture, Segment
from myobench.datasets.pattern import CaptureFile
from myobench.datasets.public import PublicSet

RATE = 200
CHANNELS = tuple(f"ch{number}" for number in range(1, 9))
COUNTS: dict[str, Any] = {"units": "counts", "limits": (-128, 127)}
AS_STORED = {"subtract_first_sample": False}
SETTINGS = {"rest": "rest", "ring": True, "filters": {"thesis": AS_STORED, "standard": AS_STORED}}


class ArmbandSet(PublicSet):
    """`label` must give each file's movement and repetition."""

    dtype: ClassVar[str] = "float64"
    details: ClassVar[dict[str, Any]] = {}  # of each Capture
    span: ClassVar[tuple[int, int] | None] = None  # a repetition's samples, if not the whole file

    def captures(self, path: Path, file: CaptureFile) -> Iterator[CutCapture]:
        assert file.movement and file.repetition
        # The checksums fix the layout, so there is nothing for the general reader to find out.
        samples = np.loadtxt(path.read_text("ascii").splitlines(), self.dtype, delimiter=",")
        start, stop = self.span or (0, len(samples))
        segment = Segment(file.movement, file.repetition, start, stop)
        content = self.content(samples, **self.details)
        yield CutCapture(file.path, file.subject, file.session, content, (segment,))
