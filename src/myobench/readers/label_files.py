"""Files that hold a label for each sample, or for each trial, of a capture."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from myobench.errors import MyobenchError, flag
from myobench.readers.content import Capture, Event
from myobench.readers.events import as_label, label_runs
from myobench.readers.from_table import as_column
from myobench.readers.options import ReadOptions
from myobench.readers.text import TextFile, text_encoding


def with_labels(capture: Capture, path: Path, options: ReadOptions) -> Capture:
    """The capture, with the labels of this file as its events."""
    labels, samples = read_labels(path), len(capture.samples)
    per_row = options.samples_per_row or 1
    trials = capture.trials or capture.unbroken()
    counts = (samples, samples // per_row, len(trials))
    if len(labels) not in counts and len(labels) - 1 in counts and labels.dtype.kind == "U":
        is_heading = labels[0] not in labels[1:] or labels[0] == "0"  # as pandas names a column
        labels = labels[1:] if is_heading else labels
    codes, words = as_column(labels)
    if len(labels) in counts[:2]:
        each = samples // len(labels)
        events = [Event(e.label, e.start * each, e.stop * each) for e in label_runs(codes, words)]
    elif len(labels) == len(trials):
        texts = [as_label(str(code) if words is None else words[code]) for code in codes]
        events = [Event(text, *trial) for text, trial in zip(texts, trials, strict=True) if text]
    else:
        parts = f" in {len(trials)} trials" if len(trials) > 1 else ""
        raise _refused(
            f"{path} has {len(labels)} labels, but the capture has {samples} samples{parts}. Give "
            f"a label for each, or list their times in a file for {flag('events')}."
        )
    return replace(capture, events=tuple(events))


def read_labels(path: Path) -> np.ndarray:
    """The one column of an NPY, MAT or text file. One-hot rows give their position."""
    try:
        with path.open("rb") as file:
            head = file.read(4096)
        if head.startswith(b"\x93NUMPY"):
            table = np.load(path, allow_pickle=False)
        elif encoding := not head.startswith(b"MATLAB") and text_encoding(head):
            table = _text_table("".join(TextFile(path, encoding).blocks()))
        else:
            table = _only_variable(path)
    except (OSError, ValueError, NotImplementedError, TypeError) as error:
        raise _refused(
            f"The labels in {path} cannot be read ({getattr(error, 'strerror', None) or error}). "
            "Give a file with one column, as text, NPY or MAT."
        ) from None
    table = np.atleast_1d(np.squeeze(table))
    if table.ndim == 2 and table.dtype.kind in "biuf" and np.isin(table, (0, 1)).all():
        active = table.sum(axis=1)
        table = np.where(active, table.argmax(axis=1), np.nan) if active.max() == 1 else table
    if table.ndim != 1 or not len(table):
        raise _refused(
            f"{path} holds a table of the shape {table.shape}, but labels are one column. If it "
            f"lists times, give it as {flag('events')}."
        )
    return table


def _refused(message: str) -> MyobenchError:
    return MyobenchError(message, kind="labels", option="labels")


def _only_variable(path: Path) -> np.ndarray:
    from scipy.io import loadmat

    content = loadmat(path, squeeze_me=True)
    names = [name for name in content if not name.startswith("__")]
    if len(names) != 1:
        raise ValueError(f"it has the variables {', '.join(names)}")
    return np.asarray(content[names[0]])


def _text_table(text: str) -> np.ndarray:
    lines = [line for line in text.rstrip("\n").split("\n") if not line.startswith("# ")]
    if len(lines) == 1:
        lines = re.split("[,;\t]" if re.search("[,;\t]", lines[0]) else " +", lines[0].strip())
    cells = {line: [_spelt(cell) for cell in re.split("[,;\t]", line)] for line in set(lines)}
    if len({len(row) for row in cells.values()}) > 1:
        raise ValueError("its rows differ in length")
    table = np.array([cells[line] for line in lines])
    if table.shape[1] == 2 and len(set(table[:, 0])) == len(table) > 2:
        return table[:, 1]  # beside an index or a clock
    is_one_hot = table.shape[1] > 1 and np.isin(table[1:], ("0", "1")).all()
    has_heading = not np.isin(table[0], ("0", "1")).all()
    return table[int(has_heading) :].astype(int) if is_one_hot else table


def _spelt(cell: str) -> str:
    """NumPy saves the label 2 as 2.000000000000000000e+00."""
    cell = cell.strip(' "')
    return as_label(str(float(cell)) if re.fullmatch(r"-?\d\.\d+e[-+]\d\d", cell) else cell)
