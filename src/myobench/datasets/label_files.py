"""Files that hold a label for each sample, or for each trial, of a capture."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myobench.datasets.field_columns import name_of, runs_of
from myobench.errors import MyobenchError, flag
from myobench.readers.content import Capture, Event
from myobench.readers.options import ReadOptions
from myobench.readers.text import text_encoding

NO_LABEL = ("", "nan", "NaN", "n/a", "None")


def with_labels(capture: Capture, path: Path, options: ReadOptions) -> Capture:
    """The capture, with the labels of this file as its events."""
    labels, samples = read_labels(path), len(capture.samples)
    per_row = options.samples_per_row or 1
    trials = capture.trials or capture.unbroken()
    extents = len(trials), samples // per_row
    if len(labels) - 1 in extents and len(labels) not in extents and labels[0] not in labels[1:]:
        labels = labels[1:]  # a header
    if len(labels) == samples // per_row:
        spans = [(a, a * per_row, b * per_row) for a, b in runs_of(labels)]
    elif len(labels) == len(trials):
        spans = [(at, *trial) for at, trial in enumerate(trials)]
    else:
        parts = f" in {len(trials)} trials" if len(trials) > 1 else ""
        raise MyobenchError(
            f"{path} has {len(labels)} labels, but the capture has {samples} samples{parts}. Give "
            f"a label for each, or list their times in a file for {flag('events')}.",
            option="labels",
        )
    events = [Event(name_of(labels[at]), start, stop) for at, start, stop in spans]
    events = [event for event in events if event.label not in NO_LABEL]
    return replace(capture, events=tuple(events))


def read_labels(path: Path) -> NDArray[Any]:
    """The one column of an NPY, MAT or text file. One-hot rows give their position."""
    try:
        with path.open("rb") as file:
            head = file.read(4096)
        if head.startswith(b"\x93NUMPY"):
            table = np.load(path, allow_pickle=False)
        elif head.startswith(b"MATLAB"):
            table = _only_variable(path)
        else:
            table = _text_table(path.read_text(text_encoding(head) or "utf-8"))
    except (OSError, ValueError, NotImplementedError) as error:
        reason = getattr(error, "strerror", None) or error
        raise MyobenchError(
            f"the labels in {path} cannot be read ({reason}). Give a file with one column, as "
            "text, NPY or MAT.",
            option="labels",
        ) from None
    table = np.atleast_1d(np.squeeze(table))
    if table.ndim == 2 and np.isin(table, (0, 1)).all() and (table.sum(axis=1) == 1).all():
        return table.argmax(axis=1)
    if table.ndim != 1 or not len(table):
        raise MyobenchError(
            f"{path} holds a table of the shape {table.shape}, but labels are one column. If it "
            f"lists times, give it as {flag('events')}.",
            option="labels",
        )
    return table


def _only_variable(path: Path) -> NDArray[Any]:
    from scipy.io import loadmat

    content = loadmat(path, squeeze_me=True)
    names = [name for name in content if not name.startswith("__")]
    if len(names) != 1:
        raise ValueError(f"it has the variables {', '.join(names)}")
    return np.asarray(content[names[0]])


def _text_table(text: str) -> NDArray[Any]:
    lines = text.lstrip("\ufeff").rstrip("\r\n").splitlines()
    if len(lines) == 1 and not re.search("[,;\t]", lines[0]):
        lines = lines[0].split()
    cells = {line: [cell.strip(' "') for cell in re.split("[,;\t]", line)] for line in set(lines)}
    table = np.array([cells[line] for line in lines], object)
    if table.ndim != 2:
        raise ValueError("its rows differ in length")
    if table.shape[1] == 2 and len(set(table[:, 0])) == len(table) > 2:
        table = table[:, 1:]  # beside an index or a clock
    values = {cell: _number_or_text(cell) for cell in set(table.flat)}
    return np.vectorize(values.__getitem__, [object])(table)


def _number_or_text(cell: str) -> float | str:
    try:
        return float(cell)
    except ValueError:
        return cell
