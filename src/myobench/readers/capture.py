"""Read any capture. The reader is chosen by the file's content, never by its name."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from warnings import catch_warnings, simplefilter

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers import arrays, bids, delimited, edf, lines, serial, spreadsheet
from myobench.readers.assembly import NoRateError, row_slices
from myobench.readers.events import read_events
from myobench.readers.options import MAX_FILE_BYTES, MAX_WORKBOOK_BYTES, ReadOptions
from myobench.readers.recording import Recording
from myobench.readers.text import TextFile, text_encoding

NON_FINITE = "missing or non-finite value(s)"
_DEFAULTS = ReadOptions()
_HDF5 = b"\x89HDF\r\n\x1a\n"
_REFUSED = {
    b"\x1f\x8b\x08": "compressed with gzip. Unpack it first",
    b"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook. Save it as xlsx or CSV",
    b"%PDF": "a PDF document, not a recording",
    b"\x89PNG": "a picture, not a recording",
    b"\xff\xd8\xff\xe0": "a picture, not a recording",
    b"RIFF": "a WAV or similar file. Export it as CSV or EDF",
    b"PAR1": "a Parquet table. Export it as CSV",
    b"\x80\x04\x95": "a pickle, which is never loaded. Save it as NPY or CSV",
    b"\x80\x05\x95": "a pickle, which is never loaded. Save it as NPY or CSV",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the data with `git lfs pull`",
}


def read_capture(
    path: Path, options: ReadOptions = _DEFAULTS, events: Path | None = None
) -> Recording:
    """The EMG channels of a capture. An `events` file takes the place of any events in it.

    Raises `MyobenchError`, naming the file, if it cannot be read with certainty.
    """
    path = Path(path)
    try:
        if path.is_dir():
            path = _only_recording(path)
        if events and options.label_column:
            raise MyobenchError("Give a label column or an events file, not both.")
        if not events and not options.label_column and bids.is_recording(path):
            events = next(reversed(bids.sidecars(path, "events.tsv")), None)
        recording = _read(path, options, with_events=events is None)
        warnings = [*recording.warnings, *_non_finite(recording)]
        found = recording.events
        if events:
            rate, length = recording.sampling_rate, len(recording.samples)
            found = read_events(Path(events), rate, length, warnings)
        return replace(recording, warnings=tuple(warnings), events=found)
    except MyobenchError as error:
        error.args = (f"{path}: {error}",)
        raise error from None
    except OSError as error:
        raise MyobenchError(f"{path}: {error.strerror or error}.") from None


def _only_recording(folder: Path) -> Path:
    found = bids.find_recordings(folder)
    if len(found) != 1:
        raise MyobenchError(
            f"This is a folder with {len(found)} EMG-BIDS recordings. Name one capture file"
            + (f", such as {found[0]}." if found else ".")
        )
    return found[0]


def _read(path: Path, options: ReadOptions, with_events: bool) -> Recording:
    _check_bytes(path.stat().st_size, MAX_FILE_BYTES, "The file")
    if not path.is_file():
        raise MyobenchError("This is a device or a pipe. Save the capture to a file first.")
    with path.open("rb") as file:
        head = file.read(4096)
    if head.startswith(b"\x93NUMPY"):
        with _library("NPY"):
            return arrays.read_npy(path, options)
    if _HDF5 in (head[:8], head[512:520]):
        with _library("MAT 7.3 or HDF5"):
            return arrays.read_hdf5(path, options)
    if head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI"):
        with _library("MAT"):
            return arrays.read_mat(path, options)
    if head.startswith(b"PK\x03\x04"):
        with _library("xlsx or NPZ"):
            return _read_archive(path, options)
    if head.startswith(b"\xffBIOSEMI") or (head[:8] == b"0       " and b"\n" not in head[:256]):
        with _library("EDF or BDF"):
            return edf.read_edf(path, options, with_events)
    for start, what in _REFUSED.items():
        if head.startswith(start):
            raise MyobenchError(f"This is {what}.")
    if not head.strip():
        raise MyobenchError("The file holds no samples: it is empty.")
    return _read_stream(path, options.encoding or text_encoding(head), options)


def _read_stream(path: Path, encoding: str | None, options: ReadOptions) -> Recording:
    if encoding is None:
        return serial.read_dump(path, options)
    text = TextFile(path, encoding)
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
        raise


def _read_archive(path: Path, options: ReadOptions) -> Recording:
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
            "Split the recording."
        )


@contextmanager
def _library(format: str) -> Iterator[None]:
    """Other packages' parsers fail on a damaged file in any number of ways."""
    try:
        with catch_warnings():
            simplefilter("ignore")
            yield
    except (MyobenchError, ImportError):
        raise
    except Exception as error:
        raise MyobenchError(
            f"This {format} file is damaged or cut short ({type(error).__name__}: "
            f"{str(error)[:200]}). Copy or export it again."
        ) from None


def _non_finite(recording: Recording) -> list[str]:
    samples = recording.samples
    if samples.dtype.kind != "f":
        return []
    counts, first = np.zeros(samples.shape[1], int), None
    for rows in row_slices(*samples.shape):
        finite = np.isfinite(samples[rows])
        if not finite.all():
            counts += (~finite).sum(axis=0)
            first = first or rows.start + int(finite.all(axis=1).argmin()) + 1
    names = [name for name, count in zip(recording.channels, counts, strict=True) if count]
    return [
        f"{counts.sum()} {NON_FINITE} in {', '.join(names)}, "
        f"the first at sample {first}, are kept as they are (NaN if missing)."
    ] * bool(names)
