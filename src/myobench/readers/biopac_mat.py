"""BIOPAC's export to MATLAB: `data` by sample and channel, `isi` between samples."""

from typing import Any

import numpy as np

from myobench.errors import MyobenchError
from myobench.readers.columns import per_second
from myobench.readers.content import Capture
from myobench.readers.from_table import from_signals
from myobench.readers.options import ReadOptions
from myobench.readers.table import device_table


def read_biopac(variables: dict[str, Any], options: ReadOptions) -> Capture:
    data = variables["data"].reshape(len(variables["data"]), -1)
    names, units = (np.ravel(variables.get(key, [])).tolist() for key in ("labels", "units"))
    if names and len(names) != data.shape[1]:
        raise MyobenchError(f"It has {len(names)} labels for {data.shape[1]} columns of data.")
    table = device_table("biopac", names or [""] * data.shape[1], units)
    unit = str(variables["isi_units"].item()).strip()
    table.rate = per_second(unit) / float(variables["isi"].item())
    return from_signals(table, lambda i: data[:, i], options)
