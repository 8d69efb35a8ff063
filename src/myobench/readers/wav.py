"""WAV files, as sound cards and Backyard Brains' recorders write them."""

from pathlib import Path

import numpy as np

from myobench.readers.assembly import check_size, numbered
from myobench.readers.content import Capture
from myobench.readers.continuity import check_declared
from myobench.readers.from_table import from_matrix
from myobench.readers.options import ReadOptions
from myobench.readers.table import plain_table


def read_wav(path: Path, options: ReadOptions) -> Capture:
    from scipy.io import wavfile

    with path.open("rb") as file:
        head = file.read(2**16)
    rate, values = wavfile.read(path)
    values = values.reshape(len(values), -1).astype(values.dtype.newbyteorder("="), copy=False)
    check_size(*values.shape)
    table = plain_table("wav", numbered(values.shape[1]))
    table.named, table.rate = False, float(rate)

    def field(after: bytes, skip: int, size: int) -> int:
        raw = head[head.find(after) + skip :][:size] if after in head else b""
        return int.from_bytes(raw, "big" if head.startswith(b"RIFX") else "little")

    frame_bytes, data_bytes = field(b"fmt ", 20, 2), field(b"data", 4, 4)
    if values.dtype.kind in "iu":
        spare = 8 * (values.itemsize - frame_bytes // values.shape[1])
        values = values >> spare  # SciPy puts 24 bits at the top of 32
        rails = np.iinfo(values.dtype)
        table.limits = dict.fromkeys(table.emg, (rails.min >> spare, rails.max >> spare))
        table.units = dict.fromkeys(table.emg, "counts")
    if data_bytes < 2**32 - 1:  # which stands for an unknown length
        table.warnings += check_declared(data_bytes // frame_bytes, len(values))
    return from_matrix(table, values, options)
