"""Writing a capture, its events and its note as they come. Nothing is ever overwritten."""

import csv
import io
import os
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

import numpy as np

from myobench.datasets.recorded import Note, events_path
from myobench.errors import MyobenchError
from myobench.files import with_remedy, write_json, write_text
from myobench.live.cues import Repetition
from myobench.spreadsheet import as_text

FLUSH_S = 0.2
EVENT_COLUMNS = ("onset", "duration", "trial_type", "start_sample", "stop_sample")


def claim(folder: Path, stem: str, *endings: str) -> Path:
    """Create the empty file `stem_NN` + the first ending, with a number that no ending has yet."""
    folder.mkdir(parents=True, exist_ok=True)
    for number in count(1):
        paths = [folder / f"{stem}_{number:02}{ending}" for ending in endings]
        if not any(map(os.path.lexists, paths)):
            with suppress(FileExistsError):
                paths[0].touch(exist_ok=False)
                break
    return paths[0]


def table_text(rows: Iterable[Iterable[object]], delimiter: str = ",") -> str:
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, lineterminator="\n").writerows(rows)
    return text.getvalue()


class CaptureWriter:
    """The files always end in a whole line, and no event reaches beyond the samples on disk."""

    def __init__(self, folder: Path, note: Note) -> None:
        self._note, self.path = note, folder
        self._waiting: list[np.ndarray] = []
        self._rows, self._flushed = 0, time.monotonic()
        self._events: list[Repetition] = []
        with self._reporting():
            self.path = claim(folder, note.task, ".csv", ".json", "_events.tsv")
            self._file = self.path.open("ab", buffering=0)
            self._append(table_text([["time", *map(as_text, note.channels + note.targets)]]))
            write_json(self.path.with_suffix(".json"), note.as_json())
            self._write_events([])

    def write(self, samples: np.ndarray) -> None:
        """Add (sample, column) values. Call it without any now and then, when the source stalls."""
        if len(samples):
            self._waiting.append(samples)
        if time.monotonic() - self._flushed >= FLUSH_S:
            self.flush()

    def flush(self) -> None:
        waiting, self._waiting, self._flushed = self._waiting, [], time.monotonic()
        if not waiting:
            return
        cells = _as_cells(np.concatenate(waiting))
        times = (self._rows + np.arange(len(cells))) / self._note.sampling_rate
        lines = (f"{at:.6f},{','.join(row)}\n" for at, row in zip(times, cells, strict=True))
        with self._reporting():
            self._append("".join(lines))
        self._rows += len(cells)

    def label(self, repetitions: Sequence[Repetition]) -> None:
        """Make the events file list these repetitions."""
        if list(repetitions) != self._events:
            self.flush()
            with self._reporting():
                self._write_events(repetitions)
            self._events = list(repetitions)

    def close(self, measured_rate: float | None, warnings: Sequence[str]) -> None:
        with self._file:
            self.flush()
            with self._reporting():
                os.fsync(self._file.fileno())
        rate = measured_rate and round(measured_rate, 1)
        note = replace(self._note, measured_rate=rate, warnings=list(warnings))
        with suppress(OSError):  # on a full disk, the first note stands
            write_json(self.path.with_suffix(".json"), note.as_json())

    def _write_events(self, repetitions: Sequence[Repetition]) -> None:
        rate = self._note.sampling_rate
        rows = (
            (f"{start / rate:.6f}", f"{(stop - start) / rate:.6f}", movement, start, stop)
            for movement, start, stop in repetitions
        )
        write_text(events_path(self.path), table_text([EVENT_COLUMNS, *rows], "\t"))

    def _append(self, text: str) -> None:
        data, written, start = text.encode(), 0, self._file.tell()
        try:
            while written < len(data):
                written += self._file.write(data[written:])
        except OSError:
            self._file.truncate(start + data.rfind(b"\n", 0, written) + 1)
            raise

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise MyobenchError(f"{self.path} cannot be written: {with_remedy(error)}") from None


def _as_cells(values: np.ndarray) -> list[list[str]]:
    """The shortest text that gives each value back exactly."""
    if values.dtype == np.float32:
        return values.astype(str).tolist()
    return [[repr(value).removesuffix(".0") for value in row] for row in values.tolist()]
