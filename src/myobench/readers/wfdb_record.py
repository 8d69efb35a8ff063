"""PhysioNet's WFDB records, through wfdb: a header, its signal files, and any annotations."""

import math
from itertools import accumulate
from pathlib import Path

from myobench.errors import MyobenchError
from myobench.readers.assembly import check_size
from myobench.readers.companions import WFDB_ANNOTATIONS, companions, wfdb_files
from myobench.readers.content import Capture
from myobench.readers.continuity import check_sums
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table


def read_wfdb(header: Path, options: ReadOptions) -> Capture:
    import wfdb

    if header.suffix != ".hea":
        raise MyobenchError("This is a WFDB header. Give its name the ending .hea.")
    for file in wfdb_files(header):
        if not file.is_file():
            raise MyobenchError(f"This WFDB header needs {file.name} beside it. Copy that too.")
    name = str(header.absolute().with_suffix(""))
    described = wfdb.rdheader(name)
    per_frame = sum(getattr(described, "samps_per_frame", None) or [described.n_sig])
    check_size((described.sig_len or 0) * per_frame, 1)
    stored = sum(file.stat().st_size for file in companions(header))
    if (described.sig_len or 0) * per_frame > 64 * stored:  # beyond what FLAC can pack
        raise EOFError("its signal file is shorter than the header says")
    record = wfdb.rdrecord(name, smooth_frames=False)
    table = device_table("wfdb", [each or "" for each in record.sig_name], record.units or [])
    table.rates = {i: float(record.fs * count) for i, count in enumerate(record.samps_per_frame)}
    if header.with_suffix(WFDB_ANNOTATIONS).is_file():
        notes = wfdb.rdann(name, WFDB_ANNOTATIONS[1:])
        for sample, symbol, text in zip(notes.sample, notes.symbol, notes.aux_note, strict=True):
            label = text.strip("(\0") or symbol
            table.marks.append((label, sample / (notes.fs or record.fs), math.nan))
    segments = getattr(described, "seg_name", None) or [header.stem]
    for segment in filter("~".__ne__, segments):
        table.warnings += _wrong_checksums(str(header.absolute().with_name(segment)))
    frames = list(accumulate(getattr(described, "seg_len", None) or []))

    def signal(i: int) -> object:
        if table.names[i] != options.label_column:
            table.breaks = [frame * record.samps_per_frame[i] for frame in frames]
        return record.e_p_signal[i]

    return from_signals(table, signal, options)


def _wrong_checksums(name: str) -> list[str]:
    import wfdb

    described = wfdb.rdheader(name)
    # Writers put 0 where they did not add up, and a skew shifts the samples that are read.
    if not (described.sig_len and any(described.checksum or ())) or any(described.skew or ()):
        return []
    record = wfdb.rdrecord(name, physical=False, smooth_frames=False)
    sums = [int(signal.sum(dtype="int64")) for signal in record.e_d_signal]
    return check_sums(described.sig_name, described.checksum, sums)
