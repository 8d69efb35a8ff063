"""The other files that a capture is read with. Quick, since plans list them for every capture."""

import re
from pathlib import Path

_HEADER_BYTES = 2**20
_RECORD_LINE = re.compile(r"[-\w.]+(/\d+)?\s+\d+(\s+[\d.]\S*(\s+\d+(\s.*)?)?)?")
_SIGNAL_LINE = re.compile(r"(~|[-\w]+\.[-\w.]+)\s+\d+(x\d+)?(:\d+)?(\+\d+)?(\s.*)?")
_SEGMENT_LINE = re.compile(r"(~|[-\w]+)\s+\d+")
_DEVICE = re.compile(r"(sub-.+_recording-)([^_]+)(_(?:.+_)?emg)\.[eb]df", re.IGNORECASE)
WFDB_ANNOTATIONS = ".atr"


def wfdb_lines(head: bytes) -> list[str]:
    """The record's line and those of its signals or segments; none if this is no WFDB header."""
    lines = [line.strip() for line in head.decode("ascii", "replace").splitlines()]
    lines = [line for line in lines if line and not line.startswith("#")]
    record = _RECORD_LINE.fullmatch(lines[0]) if len(lines) > 1 else None
    if record and (_SEGMENT_LINE if record[1] else _SIGNAL_LINE).fullmatch(lines[1]):
        is_table = re.fullmatch(r"[-\d.eE]+", lines[1].split()[0]) and not record[1]
        return [] if is_table else lines
    return []


def wfdb_files(header: Path) -> list[Path]:
    """The signal files, or the segments' headers, that a WFDB header names."""
    try:
        with header.open("rb") as file:
            lines = wfdb_lines(file.read(_HEADER_BYTES))
    except OSError:
        return []
    ending = ".hea" if lines and "/" in lines[0].split()[0] else ""
    names = dict.fromkeys(line.split()[0] for line in lines[1:])
    return [header.parent / (name + ending) for name in names if re.fullmatch(r"[-\w.]+", name)]


def wfdb_header(path: Path) -> Path | None:
    """The header beside a WFDB signal file."""
    header = path.with_suffix(".hea")
    return header if header != path and header.is_file() and path in wfdb_files(header) else None


def bids_devices(path: Path) -> dict[str, Path]:
    """The EMG-BIDS files that were recorded at the same time as this one, by `recording` label."""
    own = _DEVICE.fullmatch(path.name)
    if not own:
        return {}
    matches = (_DEVICE.fullmatch(file.name) for file in sorted(path.parent.glob(f"{own[1]}*")))
    return {match[2]: path.with_name(match[0]) for match in matches if match and match[3] == own[3]}


def companions(path: Path) -> list[Path]:
    """The existing files, besides `path`, that hold samples or events of its WFDB record."""
    files = []
    if header := path if path.suffix == ".hea" else wfdb_header(path):
        named = wfdb_files(header)
        parts = [file for part in named if part.suffix == ".hea" for file in wfdb_files(part)]
        files += [header, *named, *parts, header.with_suffix(WFDB_ANNOTATIONS)]
    return [file for file in dict.fromkeys(files) if file != path and file.is_file()]
