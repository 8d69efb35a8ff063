"""Read any capture. The reader is chosen by the file's content, never by its name."""

import logging
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from warnings import catch_warnings, simplefilter

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers import (
    arrangement,
    arrays,
    bids,
    binary,
    delimited,
    json_text,
    lines,
    serial,
    spreadsheet,
    tagged,
)
from myobench.readers.assembly import NeedsOptionError, NoRateError, row_slices
from myobench.readers.companions import bids_devices, wfdb_header, wfdb_lines
from myobench.readers.content import Capture, Notice, kind_of
from myobench.readers.event_files import with_events
from myobench.readers.events import from_markers
from myobench.readers.formats import FORMATS, listed
from myobench.readers.frames import NoFramesError
from myobench.readers.label_files import with_labels
from myobench.readers.options import MAX_FILE_BYTES, MAX_WORKBOOK_BYTES, ReadOptions
from myobench.readers.text import TextFile, text_encoding
from myobench.readers.wfdb_record import read_wfdb

NON_FINITE = "missing or non-finite value(s)"
_DEFAULTS = ReadOptions()
_ANY_ARRANGEMENT = ("delimited", "xlsx", "npy", "npz", "mat", "json", "parquet")
_LOGGERS = ("pyxdf", "bioread", "nptdms.reader", "nptdms.tdms_segment")
_REFUSED = {
    b"\x1f\x8b\x08": "compressed with gzip. Unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as xlsx or CSV",
    b"%PDF": "a PDF document, not a recording",
    b"\x89PNG": "a picture, not a recording",
    b"\xff\xd8\xff\xe0": "a picture, not a recording",
    b"RIFF": "a video or picture, not a recording",
    b"\x80\x04\x95": "a pickle, which is never loaded. Save it as NPY or CSV",
    b"\x80\x05\x95": "a pickle, which is never loaded. Save it as NPY or CSV",
    b"Brain Vision Data": "a BrainVision header or marker file. Export the recording as EDF",
    b"BrainVision Data": "a BrainVision header or marker file. Export the recording as EDF",
    b"<?xml": "XML, which describes a recording at most. Name the file of samples",
    b"TDSh": "the index of a TDMS file. Name the .tdms file beside it",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the data with `git lfs pull`",
}


def read_capture(
    path: Path,
    options: ReadOptions = _DEFAULTS,
    events: Path | None = None,
    beside: Sequence[Path] = (),
    labels: Path | None = None,
) -> Capture:
    """All channels of a capture. An `events` file takes the place of any events in it.

    `beside` are the EMG-BIDS files of other devices, whose channels join this one's.
    `labels` is a file with a label for each sample or each trial.
    Raises `MyobenchError`, naming the file, if it cannot be read with certainty.
    """
    path = Path(path)
    try:
        if path.is_dir():
            path, *beside = _only_capture(path)
        if events and options.label_column:
            raise MyobenchError("Give a label column or an events file, not both.")
        if labels and (events or options.label_column):
            raise MyobenchError("Give a file of labels, a label column or an events file: one.")
        if not (events or labels or options.label_column) and bids.is_recording(path):
            labelled = (file for file in (path, *beside) if bids.has_labels(file))
            events = next((bids.sidecars(file, "events.tsv")[-1] for file in labelled), None)
        capture = _read(path, options, beside)
        void = ("events", "which_events") if events or labels else ()
        warnings = [text for text in capture.warnings if kind_of(text) not in void]
        warnings += _non_finite(capture)
        if not (options.rearranges or options.axes or options.channels):
            warnings += arrangement.doubts(capture) if capture.format in _ANY_ARRANGEMENT else []
        capture = replace(capture, warnings=tuple(warnings))
        if options.target:
            capture.named(options.target)
        if events:
            delay = bids.events_delay(path, Path(events))
            return with_events(capture, Path(events), options, delay)
        if labels:
            return from_markers(with_labels(capture, Path(labels), options), options.label_lasts)
        for text in warnings:
            if isinstance(text, Notice) and text.kind == "which_events" and not options.target:
                raise NeedsOptionError(text, option="label_column", value=text.value)
        return capture
    except MyobenchError as error:
        error.args = (f"{path}: {error}",)
        raise error from None
    except OSError as error:
        raise MyobenchError(f"{path}: {error.strerror or error}.") from None


def _only_capture(folder: Path) -> list[Path]:
    found = bids.find_recordings(folder)
    if len(found) != 1 and not (found and found == list(bids_devices(found[0]).values())):
        raise MyobenchError(
            f"This is a folder with {len(found)} EMG-BIDS recordings. Name one capture file"
            + (f", such as {found[0]}." if found else ".")
        )
    return found


def _read(path: Path, options: ReadOptions, beside: Sequence[Path]) -> Capture:
    _check_bytes(path.stat().st_size, MAX_FILE_BYTES, "The file")
    if not path.is_file():
        raise MyobenchError("This is a device or a pipe. Save the capture to a file first.")
    with path.open("rb") as file:
        head = file.read(4096)
    if options.dtype:
        return binary.read_binary(path, options)
    if header := path if wfdb_lines(head) else wfdb_header(path):
        with _library("WFDB"):
            return read_wfdb(header, options)
    if head.startswith(b"PK\x03\x04"):
        with _library("xlsx or NPZ"):
            return _read_archive(path, options)
    for format in (format for format in FORMATS if format.begins(head)):
        # C3D and AcqKnowledge have no magic word, so text or frames can begin as they do.
        if format.weak and (text_encoding(head) or serial.looks_framed(head[: 2**9], b"\r\n")):
            continue
        with _library(format.title):
            return format.load()(path, options, **({"beside": beside} if beside else {}))
    for start, what in _REFUSED.items():
        if head.startswith(start):
            raise MyobenchError(f"This is {what}.")
    if not head.strip():
        raise MyobenchError("The file holds no samples: it is empty.")
    return _read_stream(path, options.encoding or text_encoding(head), options)


def _read_stream(path: Path, encoding: str | None, options: ReadOptions) -> Capture:
    if encoding is None:
        return _read_unknown(path, options)
    text = TextFile(path, encoding)
    if not options.delimiter and json_text.is_json(text):
        with _library("JSON"):
            return json_text.read_json(text, options)
    if not options.delimiter and not options.frame.terminator and tagged.tags_of(text.head):
        return tagged.read_tagged(text, options)
    framed = options.frame != _DEFAULTS.frame
    if not options.delimiter and serial.is_hex(text.first, options.frame.terminator):
        return serial.read_hex(text, options)
    try:
        if lines.is_monitor_log(text.head):
            return delimited.read_monitor_log(text, options)
        return delimited.read_delimited(text, options)
    except MyobenchError as error:
        # Frames of other boards can consist of bytes that also pass for text.
        if framed and not isinstance(error, NoRateError) and not text.first.isascii():
            try:
                return serial.read_dump(path, options)
            except MyobenchError:
                pass
        if error.kind == "no_table":
            message = f"{error} It is of no known format: {listed()}."
            raise MyobenchError(message, kind="unknown_format") from None
        raise


def _read_unknown(path: Path, options: ReadOptions) -> Capture:
    try:
        return serial.read_dump(path, options)
    except NoFramesError:
        with path.open("rb") as file:
            head = file.read(2**15)
        if options.frame.terminator or serial.looks_framed(head):
            raise
    raise MyobenchError(
        f"This file is of no known format, or is damaged. The formats are: {listed()}. "
        + binary.likely_flags(head, path.stat().st_size),
        kind="unknown_format",
    )


def _read_archive(path: Path, options: ReadOptions) -> Capture:
    with zipfile.ZipFile(path) as archive:
        names, unpacked = archive.namelist(), sum(item.file_size for item in archive.infolist())
    if "xl/workbook.xml" in names:
        _check_bytes(unpacked, MAX_WORKBOOK_BYTES, "Unpacked, the workbook")
        return spreadsheet.read_xlsx(path, options)
    if names and all(name.endswith(".npy") for name in names):
        _check_bytes(unpacked, MAX_FILE_BYTES, "Unpacked, the file")
        return arrays.read_npz(path, options)
    raise MyobenchError("This zip archive is neither xlsx nor NPZ. Unpack it, or export as CSV.")


def _check_bytes(size: int, limit: int, what: str) -> None:
    if size > limit:
        raise MyobenchError(
            f"{what} is {size / 2**30:.1f} GiB, over the limit of {limit >> 30} GiB. "
            "Split the capture."
        )


class _Complaints(logging.Handler):
    """Some libraries log a fault, and go on with what they have."""

    first = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.first = self.first or record.getMessage()


@contextmanager
def _library(format: str) -> Iterator[None]:
    """Other packages' parsers fail on a damaged file in any number of ways."""
    complaints = _Complaints(logging.ERROR)
    loggers = {(log := logging.getLogger(name)): (log.handlers, log.propagate) for name in _LOGGERS}
    try:
        for log in loggers:
            log.handlers, log.propagate = [complaints], False
        with catch_warnings():
            simplefilter("ignore")
            yield
        if complaints.first:
            raise ValueError(complaints.first)
    except ImportError as error:
        raise MyobenchError(f"Reading {format} needs a package: pip install {error.name}") from None
    except MyobenchError:
        raise
    except Exception as error:
        raise MyobenchError(
            f"This {format} file is damaged or cut short ({type(error).__name__}: "
            f"{str(error)[:200]}). Copy or export it again."
        ) from None
    finally:
        for log, before in loggers.items():
            log.handlers, log.propagate = before


def _non_finite(capture: Capture) -> list[str]:
    samples = capture.samples
    if samples.dtype.kind != "f":
        return []
    counts, first = np.zeros(samples.shape[1], int), None
    trials = [slice(*trial) for trial in capture.trials]  # blanks after a trial only pad it
    for rows in trials or row_slices(*samples.shape):
        finite = np.isfinite(samples[rows])
        if not finite.all():
            counts += (~finite).sum(axis=0)
            first = first or rows.start + int(finite.all(axis=1).argmin()) + 1
    names = [name for name, count in zip(capture.channels, counts, strict=True) if count]
    text = (
        f"{counts.sum()} {NON_FINITE} in {', '.join(names)}, "
        f"the first at sample {first}, are kept as they are (NaN if missing)."
    )
    return [Notice(text, "non_finite")] if names else []
